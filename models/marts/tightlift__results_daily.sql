-- The rows of int_tightlift__estimates that have no metric list the looks to publish.
with published as (
    select
        experiment_id,
        look,
        fingerprint
    from {{ ref('int_tightlift__estimates') }}
    where metric is null
)

select
    kept.experiment_id,
    kept.metric,
    kept.variant,
    kept.segment,
    kept.segment_value,
    kept.method,
    cast(kept.as_of as date) as as_of,
    kept.control,
    kept.is_headline,
    kept.is_primary,
    kept.better,
    kept.n_control,
    kept.n_treatment,
    kept.mean_control,
    kept.mean_treatment,
    kept.effect,
    kept.effect_se,
    kept.effect_low,
    kept.effect_high,
    kept.effect_seq_low,
    kept.effect_seq_high,
    kept.lift,
    kept.lift_se,
    kept.lift_low,
    kept.lift_high,
    kept.lift_seq_low,
    kept.lift_seq_high,
    kept.p_value,
    kept.seq_p_value,
    kept.adjusted_p_value,
    kept.variance_reduction,
    kept.verdict,
    kept.assumption,
    kept.note,
    kept.probability_positive,
    kept.undecomposed_lift,
    kept.undecomposed_lift_se,
    kept.triggered_share,
    kept.triggered_effect,
    kept.triggered_effect_se
from {{ ref('int_tightlift__kept_estimates') }} as kept
inner join published on {{ tightlift.same('kept', 'published', ['experiment_id', 'look', 'fingerprint']) }}

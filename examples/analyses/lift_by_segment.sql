-- The primary metric's lift in each segment. These are leads to follow up, not verdicts.
select
    experiment_id,
    variant,
    segment,
    segment_value,
    lift,
    lift_seq_low,
    lift_seq_high,
    n_control + n_treatment as units
from {{ ref('tightlift__results') }}
where is_headline and is_primary and segment != '(all)'
order by experiment_id, variant, segment, segment_value

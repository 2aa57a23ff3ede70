-- The primary metric's lift at each look, with the interval that stays valid however often you look.
select
    experiment_id,
    variant,
    as_of,
    lift,
    lift_seq_low,
    lift_seq_high
from {{ ref('tightlift__results_daily') }}
where is_headline and is_primary and segment = '(all)'
order by experiment_id, variant, as_of

-- Every metric of every experiment, once.
select
    experiment_id,
    metric,
    variant,
    lift,
    lift_seq_low,
    lift_seq_high,
    verdict
from {{ ref('tightlift__results') }}
where is_headline and segment = '(all)'
order by experiment_id asc, is_primary desc, metric asc, variant asc

select
    experiment_number,
    period,
    variant,
    exposed_day,
    crossed_day,
    cluster_crossed_day,
    changed_day,
    ambiguous_day,
    count(*) as units
from {{ ref('int_tightlift__units') }}
group by experiment_number, period, variant, exposed_day, crossed_day, cluster_crossed_day, changed_day, ambiguous_day

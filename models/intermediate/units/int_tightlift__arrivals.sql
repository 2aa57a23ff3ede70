select
    experiment_id,
    period,
    variant,
    exposed_day,
    crossed_day,
    cluster_crossed_day,
    count(*) as units
from {{ ref('int_tightlift__units') }}
group by experiment_id, period, variant, exposed_day, crossed_day, cluster_crossed_day

-- What each method gains on each metric, averaged over the experiments that can be trusted.
select
    metric,
    method,
    count(distinct experiment_id) as experiments,
    avg(variance_reduction) as variance_reduction
from {{ ref('tightlift__results') }}
where segment = '(all)' and method != 'difference' and verdict != 'invalid'
group by metric, method
order by metric, method

with latest as (
    select
        experiment_id,
        max(cast(as_of as date)) as as_of
    from {{ ref('int_tightlift__estimates') }}
    where metric is null and not is_future
    group by experiment_id
)

select daily.*
from {{ ref('tightlift__results_daily') }} as daily
inner join latest on {{ tightlift.same('daily', 'latest', ['experiment_id', 'as_of']) }}

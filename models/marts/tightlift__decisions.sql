with latest as (
    select distinct
        experiment_id,
        as_of
    from {{ ref('tightlift__results') }}
)

select daily.*
from {{ ref('tightlift__decisions_daily') }} as daily
inner join latest on {{ tightlift.same('daily', 'latest', ['experiment_id', 'as_of']) }}

{% set settings = tightlift.settings() %}
{{ config(enabled=settings.assignments.unit is not none) }}

-- Only units exposed more than once need sorting; the rest pass straight to int_tightlift__units.
with repeated as (
    select
        experiment_id,
        unit_id
    from {{ ref('int_tightlift__due_exposures') }}
    group by experiment_id, unit_id
    having count(*) > 1
),

repeats as (
    select
        exposures.*,
        row_number() over (
            partition by exposures.experiment_id, exposures.unit_id
            order by {{ tightlift.exposure_order(settings) }}
        ) as exposure_number
    from {{ ref('int_tightlift__due_exposures') }} as exposures
    inner join repeated on {{ tightlift.same('exposures', 'repeated', ['experiment_id', 'unit_id']) }}
),

crossings as (
    {{ tightlift.crossings('repeats', 'unit_id') }}
)

select
    repeats.experiment_id,
    repeats.experiment_number,
    repeats.first_look_day,
    repeats.last_look_day,
    crossings.crossed_day
    {{ tightlift.also(tightlift.unit_columns(settings), 'repeats') }}
from repeats
left join crossings on {{ tightlift.same('repeats', 'crossings', ['experiment_id', 'unit_id']) }}
where repeats.exposure_number = 1

{% set assignments = tightlift.settings().assignments %}

with by_arm as (
    select
        experiment_id,
        variant,
        exposed_day,
        count(*) as exposures,
        count(case when {{ tightlift.all_present(tightlift.identifying_columns(assignments)) }} then 1 end) as usable
    from {{ ref('stg_tightlift__exposures') }}
    group by experiment_id, variant, exposed_day
),

arms as (
    select
        experiment_id,
        count(distinct variant) as arms
    from by_arm
    group by experiment_id
)

select
    by_arm.experiment_id,
    by_arm.exposed_day,
    arms.arms,
    lower(by_arm.experiment_id) as experiment_key,
    cast(sum(by_arm.exposures) as bigint) as exposures,
    cast(sum(by_arm.usable) as bigint) as usable
from by_arm
left join arms on by_arm.experiment_id = arms.experiment_id
group by by_arm.experiment_id, by_arm.exposed_day, arms.arms

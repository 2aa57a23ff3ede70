{% set settings = tightlift.settings() %}
{% set assignments, columns = settings.assignments, tightlift.unit_columns(settings) %}
{{ tightlift.view_or_table(columns | length, characters_each=40, pays=tightlift.used_facts(settings)) }}

with
{% if assignments.cluster %}
    clusters as (
        {{ tightlift.crossings(ref('int_tightlift__due_exposures'), 'cluster_id') }}
    ),
{% endif %}

first_exposures as (
    select
        exposures.experiment_id,
        exposures.experiment_number,
        exposures.first_look_day,
        exposures.last_look_day,
        cast(null as bigint) as crossed_day
        {{ tightlift.also(columns, 'exposures') }}
    from {{ ref('int_tightlift__due_exposures') }} as exposures
    {% if assignments.unit and tightlift.may_have_rows(ref('int_tightlift__repeated_units')) %}
        left join {{ ref('int_tightlift__repeated_units') }} as repeated
            on {{ tightlift.same('exposures', 'repeated', ['experiment_id', 'unit_id']) }}
        where repeated.unit_id is null
        union all
        select * from {{ ref('int_tightlift__repeated_units') }}
    {% endif %}
)

select
    units.experiment_id,
    units.experiment_number,
    units.last_look_day,
    units.crossed_day,
    greatest(units.first_look_day, units.exposed_day) as first_look_day,
    {{ 'clusters.crossed_day' if assignments.cluster else 'cast(null as bigint)' }} as cluster_crossed_day,
    {{ tightlift.bucket(settings, 'units') }} as bucket
    {{ tightlift.also(columns, 'units') }}
from first_exposures as units
{% if assignments.cluster %}
    left join clusters on {{ tightlift.same('units', 'clusters', ['experiment_id', 'cluster_id']) }}
{% endif %}

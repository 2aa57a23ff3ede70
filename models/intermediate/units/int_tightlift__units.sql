{% set settings = tightlift.settings() %}
{% set assignments, columns = settings.assignments, tightlift.unit_columns(settings) %}
{% set due = tightlift.due_experiments() %}
{% set all_exposures = tightlift.exposures_and_audience(settings, due) %}
{% set has_earlier = due | map(attribute='met_from_day') | reject('none') | list %}
{% set from_earlier = tightlift.known_before_columns(settings) if has_earlier else [] %}
{% set of_experiment = ['experiment_id', 'experiment_number', 'first_look_day', 'last_look_day', 'closes_at'] %}
{% set entered_at = 'clusters.entered_at' if assignments.cluster else 'units.exposed_at' %}
{{ tightlift.view_or_table(columns | length, characters_each=130, pays=tightlift.used_facts(settings)) }}

with
{% if assignments.cluster %}
    clusters as (
        {{ tightlift.entries(ref('int_tightlift__due_exposures'), 'cluster_id') }}
    ),
{% endif %}

{% if has_earlier %}
    earlier as (
        {{ tightlift.earlier_exposures(settings, all_exposures, due) }}
    ),
{% endif %}

first_exposures as (
    select
        cast(null as bigint) as crossed_day
        {{ tightlift.also(of_experiment + columns, 'exposures') }}
    from {{ ref('int_tightlift__due_exposures') }} as exposures
    {% if assignments.unit and tightlift.may_have_rows(ref('int_tightlift__repeated_units')) %}
        left join {{ ref('int_tightlift__repeated_units') }} as repeated
            on {{ tightlift.same('exposures', 'repeated', ['experiment_id', 'unit_id']) }}
        where repeated.unit_id is null
        union all
        select
            repeated.crossed_day
            {{ tightlift.also(of_experiment + columns, 'repeated') }}
        from {{ ref('int_tightlift__repeated_units') }} as repeated
    {% endif %}
)

select
    units.experiment_id,
    units.experiment_number,
    units.last_look_day,
    units.closes_at,
    units.crossed_day,
    greatest(units.first_look_day, units.exposed_day) as first_look_day,
    {{ 'coalesce(earlier.exposed_at, units.exposed_at)' if has_earlier else 'units.exposed_at' }} as met_at,
    {{ tightlift.period_of(due, 'units', entered_at) }} as period,
    {% if assignments.cluster %}
        clusters.first_variant as cluster_variant,
        {{ tightlift.day_of(entered_at) }} as cluster_day,
    {% endif %}
    {{ 'clusters.crossed_day' if assignments.cluster else 'cast(null as bigint)' }} as cluster_crossed_day,
    {% for name in from_earlier %}
        case when earlier.unit_id is null then units.{{ name }} else earlier.{{ name }} end as {{ name }},
    {% endfor %}
    {{ tightlift.bucket(settings, 'units') }} as bucket
    {{ tightlift.also(columns | reject('in', from_earlier) | list, 'units') }}
from first_exposures as units
{% if assignments.cluster %}
    left join clusters on {{ tightlift.same('units', 'clusters', ['experiment_id', 'cluster_id']) }}
{% endif %}
{% if has_earlier %}
    left join earlier on {{ tightlift.same('units', 'earlier', ['experiment_number', 'unit_id']) }}
{% endif %}

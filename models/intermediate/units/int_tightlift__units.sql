{% set settings = tightlift.settings() %}
{% set assignments, columns = settings.assignments, tightlift.unit_columns(settings) %}
{% set due = tightlift.due_experiments() %}
{% set all_exposures = tightlift.exposures_and_audience(settings, due) %}
{% set has_earlier = due | map(attribute='met_from_day') | reject('none') | list %}
{% set kept = tightlift.open_kept_units() %}
{% set has_kept = due | map(attribute='kept_day') | reject('none') | list %}
{% set of_new_unit = tightlift.columns_of_new_unit(settings, has_earlier, has_kept) %}
{% set entered_at = 'clusters.entered_at' if assignments.cluster else 'units.exposed_at' %}
{% set repeats = ['crossed_day', 'changed_day', 'ambiguous_day'] %}
{% do tightlift.require_unused_schedule(kept) %}
{{ tightlift.view_or_table(columns | length, characters_each=130, pays=settings.used_facts or settings.keeps_units) }}

with
{% if has_kept %}
    kept as {{ tightlift.not_materialized() }} (
        {{ tightlift.due_kept_units(settings, kept, due, tightlift.id_type_of('int_tightlift__due_exposures')) }}
    ),
{% endif %}

{% if has_earlier %}
    earlier as (
        {{ tightlift.earlier_exposures(settings, all_exposures, due) }}
    ),
{% endif %}

{% if assignments.cluster %}
    clusters as (
        {{ tightlift.entries(tightlift.cluster_exposures(has_kept), 'cluster_id') }}
    ),
{% endif %}

fresh as (
    select
        {% for name in repeats %}
            cast(null as bigint) as {{ name }},
        {% endfor %}
        exposures.experiment_number
        {{ tightlift.also(columns, 'exposures') }}
    from {{ ref('int_tightlift__due_exposures') }} as exposures
    {% if assignments.unit and tightlift.may_have_rows(ref('int_tightlift__repeated_units')) %}
        left join {{ ref('int_tightlift__repeated_units') }} as repeated
            on {{ tightlift.same('exposures', 'repeated', ['experiment_number', 'unit_id']) }}
        where repeated.unit_id is null
        union all
        select {{ (repeats + ['experiment_number'] + columns) | join(', ') }}
        from {{ ref('int_tightlift__repeated_units') }}
    {% endif %}
),

merged as (
    select {{ tightlift.select_list(of_new_unit) }}
    from fresh
    {% if has_earlier %}
        left join earlier on {{ tightlift.same('fresh', 'earlier', ['experiment_number', 'unit_id']) }}
    {% endif %}
    {% if has_kept %}
        left join kept on {{ tightlift.same('fresh', 'kept', ['experiment_number', 'unit_id']) }}
        where kept.unit_id is null or kept.rereads_units = 1
        union all
        select {{ tightlift.select_list(tightlift.columns_of_kept_unit(settings)) }}
        from kept
        left join fresh on {{ tightlift.same('fresh', 'kept', ['experiment_number', 'unit_id']) }}
        {#- A filter that drops nothing would still lead the engine to hash the larger side of this join. #}
        {% if due | selectattr('rereads_units') | list %}
            where kept.rereads_units = 0
        {% endif %}
    {% endif %}
)

select
    {{ tightlift.period_of(due, 'units', entered_at) }} as period,
    {% if assignments.cluster %}
        clusters.first_variant as cluster_variant,
        clusters.entered_at as cluster_entered_at,
        clusters.crossed_day as cluster_crossed_day,
    {% else %}
        cast(null as {{ dbt.type_string() }}) as cluster_variant,
        cast(null as bigint) as cluster_entered_at,
        cast(null as bigint) as cluster_crossed_day,
    {% endif %}
    {{ tightlift.bucket(settings, 'units') }} as bucket
    {{ tightlift.also(of_new_unit | reject('eq', 'bucket') | list, 'units') }}
from merged as units
{% if assignments.cluster %}
    left join clusters on {{ tightlift.same('units', 'clusters', ['experiment_number', 'cluster_id']) }}
{% endif %}
where {{ tightlift.is_enrolled(due, 'units') }}

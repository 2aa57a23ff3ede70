{#- The units, as they follow FROM. -#}
{% macro units(settings) %}
    {{ return(ref('int_tightlift__units') if settings.has_unit_models else '(' ~ tightlift.units_query(settings) ~ ')') }}
{% endmacro %}


{% macro id_kind_of_units() %}
    {% set name = 'int_tightlift__units' %}
    {{ return(tightlift.find_column(tightlift.open_table({'model': name, 'key': name}), 'unit_id', name).kind) }}
{% endmacro %}


{#- A row for each experiment and unit, from its first exposure in this run or from the kept units. -#}
{% macro units_query(settings) %}
    {% set assignments, columns = settings.assignments, tightlift.unit_columns(settings) %}
    {% set due, kept = tightlift.due_experiments(), tightlift.open_kept_units() %}
    {% set exposures = tightlift.open_due_exposures(settings, due) %}
    {% set has_earlier = due | map(attribute='met_from_day') | reject('none') | list %}
    {% set has_kept = due | map(attribute='kept_day') | reject('none') | list %}
    {% set of_new_unit = tightlift.columns_of_new_unit(settings, has_earlier, has_kept) %}
    {% set entered_at = 'clusters.entered_at' if assignments.cluster else 'units.exposed_at' %}
    {% set repeats = tightlift.repeat_columns(settings) %}
    {% do tightlift.require_unused_schedule(kept) %}

    with
        {% if has_kept %}
            kept as {{ tightlift.not_materialized() }} (
                {{ tightlift.due_kept_units(settings, kept, due, exposures.id_kind) }}
            ),
        {% endif %}

        {% if has_earlier %} earlier as ({{ tightlift.earlier_exposures(settings, exposures, due) }}), {% endif %}

        {% if assignments.cluster %}
            clusters as (
                {{ tightlift.entries(tightlift.cluster_exposures(settings, due, exposures, has_kept), 'cluster_id') }}
            ),
        {% endif %}

        fresh as (
            select
                {% for name in repeats %} cast(null as bigint) as {{ name }}, {% endfor %}
                exposures.experiment_number
                {{ tightlift.also(columns, 'exposures') }}
            from {{ tightlift.due_exposures(settings, due, exposures, columns) }} as exposures
            {% if assignments.unit and tightlift.may_have_rows(ref('int_tightlift__repeated_units')) %}
                left join
                    {{ ref('int_tightlift__repeated_units') }} as repeated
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
                select {{ tightlift.select_list(tightlift.columns_of_kept_unit(settings, due)) }}
                from kept
                left join fresh on {{ tightlift.same('fresh', 'kept', ['experiment_number', 'unit_id']) }}
                {#- A filter that drops nothing would still lead the engine to hash the larger side of this join. #}
                {% if due | selectattr('rereads_units') | list %} where kept.rereads_units = 0 {% endif %}
            {% endif %}
        )

    select
        {{ tightlift.period_of(due, 'units', entered_at) }} as period,
        {% if assignments.cluster %}
            clusters.first_variant as cluster_variant,
            clusters.entered_at as cluster_entered_at,
            clusters.crossed_day as cluster_crossed_day,
        {% endif %}
        {{ tightlift.bucket(settings, 'units') }} as bucket
        {{ tightlift.also(of_new_unit | reject('eq', 'bucket') | list, 'units') }}
    from merged as units
    {% if assignments.cluster %}
        left join clusters on {{ tightlift.same('units', 'clusters', ['experiment_number', 'cluster_id']) }}
    {% endif %}
    where {{ tightlift.is_enrolled(due, 'units') }}
{% endmacro %}

{#- What a unit keeps of its first exposure. -#}
{% macro unit_columns(settings) %}
    {% set ids = ['unit_id'] + (['cluster_id'] if settings.assignments.cluster else []) %}
    {{ return(['variant'] + ids + ['exposed_at', 'exposed_day'] + tightlift.carried_columns(settings)) }}
{% endmacro %}


{#-
    The days on which a further exposure showed a unit in a second arm, or with other values. Even an empty column
    takes time to write, so the unit tables have only those that the settings can fill.
-#}
{% macro repeat_columns(settings) %}
    {{ return(['crossed_day'] + (['changed_day', 'ambiguous_day'] if tightlift.outcome_columns(settings) else [])) }}
{% endmacro %}


{#- The days from which a unit no longer counts. -#}
{% macro crossing_columns(settings) %}
    {{ return(['crossed_day'] + (['cluster_crossed_day'] if settings.assignments.cluster else [])) }}
{% endmacro %}


{#- Every column takes part, so that exposures at one instant rank the same on every run and engine. -#}
{% macro exposure_order(settings) %}
    {% set order = ['exposures.exposed_at'] %}
    {% for name in ['variant'] + tightlift.label_columns(settings) %}
        {% do order.append(tightlift.sortable('exposures.' ~ name)) %}
    {% endfor %}
    {% if settings.assignments.cluster %}
        {% do order.append(tightlift.sortable('cast(exposures.cluster_id as ' ~ dbt.type_string() ~ ')')) %}
    {% endif %}
    {% for feature in settings.features.values() if not feature.from_events %}
        {% do order.append('exposures.' ~ feature.alias ~ ' nulls last') %}
    {% endfor %}
    {{ return(order | join(', ')) }}
{% endmacro %}


{#- For each id: when it first showed and in which arm, and the day on which it first showed in a second arm. -#}
{% macro entries(exposures, id) %}
    select
        experiment_number,
        {{ id }},
        min(first_at) as entered_at,
        max(case when arm_number = 1 then variant end) as first_variant,
        {{ tightlift.day_of('max(case when arm_number = 2 then first_at end)') }} as crossed_day
    from
        (
            select
                experiment_number,
                {{ id }},
                variant,
                min(exposed_at) as first_at,
                row_number() over (
                    partition by experiment_number, {{ id }}
                    order by min(exposed_at), {{ tightlift.sortable('variant') }}
                ) as arm_number
            from {{ exposures }}
            group by experiment_number, {{ id }}, variant
        ) as arms_seen
    group by experiment_number, {{ id }}
{% endmacro %}


{% macro counts_at(settings, units, day) -%}
    {{ units }}.exposed_day <= {{ day }}
    {%- for name in tightlift.crossing_columns(settings) %}
        and ({{ units }}.{{ name }} is null or {{ units }}.{{ name }} > {{ day }})
    {%- endfor %}
{%- endmacro %}

{#- The units' values at each look, as they follow FROM. -#}
{% macro unit_values(settings) %}
    {{ return(ref('int_tightlift__unit_values') if settings.has_unit_models else '(' ~ tightlift.unit_values_query(settings) ~ ')') }}
{% endmacro %}


{#- A row for each look and unit, with every feature in a column x1, x2 and so on. -#}
{% macro unit_values_query(settings) %}
    {% set caps = tightlift.percentile_caps(settings) %}
    with
        uncapped as (
            select {{ tightlift.select_list(tightlift._values_at_look(settings, tightlift.due_experiments())) }}
            from {{ ref('int_tightlift__totals') if settings.used_facts else tightlift.units(settings) }} as units
            inner join
                {{ tightlift.looks(settings) }} as looks
                on {{ tightlift.same('units', 'looks', ['experiment_number'] + (['batch'] if settings.used_facts else [])) }}
            where {{ tightlift.counts_at(settings, 'units', 'looks.look_day') }}
        )
        {%- if caps %}, caps as ({{ tightlift.percentiles('uncapped', ['experiment_id', 'look'], caps) }}) {%- endif %}

    select {{ tightlift.select_list(tightlift.capped_values(settings)) }}
    from uncapped
    {%- if caps %} inner join caps on {{ tightlift.same('uncapped', 'caps', ['experiment_id', 'look']) }} {%- endif %}
{% endmacro %}


{#- A unit's columns at a look. An outcome is NULL where the unit's window is still open. -#}
{% macro _values_at_look(settings, due) %}
    {% set columns = {} %}
    {% for name in tightlift._described_by(settings) %}
        {% do columns.update({name: ('looks.' if name in ['experiment_id', 'look', 'part'] else 'units.') ~ name}) %}
    {% endfor %}
    {% do columns.update({} if settings.assignments.cluster else {'cluster_id': 'cast(null as ' ~ dbt.type_string() ~ ')'}) %}
    {% for fact in tightlift.used_facts(settings).values() %}
        {% do columns.update({'in_' ~ fact.alias: '(units.' ~ tightlift.seen_column(fact) ~ ' <= looks.look_day)'}) %}
    {% endfor %}

    {% for feature in settings.features.values() %}
        {% set value = tightlift.total_at(feature, 'units', 'looks.slot', due) %}
        {% if feature.from_events %}
            {% set metric = feature.metric %}
            {% set is_yes_or_no = tightlift._type_of(metric).is_yes_or_no %}
            {% set value = tightlift.double('case when ' ~ value ~ ' > 0 then 1 else 0 end' if is_yes_or_no else 'coalesce(' ~ value ~ ', 0)') %}
            {% if metric.window.closed_only and feature.span == 'during' %}
                {% set window_ends_at = 'units.exposed_at + ' ~ tightlift.micros_in(metric.window.end_day) %}
                {% set value = 'case when ' ~ window_ends_at ~ ' <= looks.sees_until then ' ~ value ~ ' end' %}
            {% endif %}
        {% endif %}
        {% do columns.update({feature.alias: value}) %}
    {% endfor %}
    {{ return(columns) }}
{% endmacro %}


{% macro _described_by(settings) %}
    {{ return(
        ['experiment_id', 'look', 'part', 'period', 'variant', 'unit_id', 'cluster_id', 'bucket'] + tightlift.label_columns(settings)
    ) }}
{% endmacro %}

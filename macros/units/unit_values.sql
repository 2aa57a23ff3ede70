{#- A unit's columns at a look. An outcome is NULL where the unit's window is still open. -#}
{% macro unit_values(settings, queries) %}
    {% set columns, query_of = {}, {} %}
    {% for name in tightlift._described_by(settings) %}
        {% do columns.update({name: 'unit_looks.' ~ name}) %}
    {% endfor %}
    {% for query in queries %}
        {% do query_of.update(dict.fromkeys(query.columns, query.alias)) %}
        {% if query.fact is not none %}
            {% do columns.update({'in_' ~ query.alias: query.alias ~ '.look is not null'}) %}
        {% endif %}
    {% endfor %}

    {% for feature in settings.features.values() %}
        {% set value = 'unit_looks.' ~ feature.alias %}
        {% if feature.from_events %}
            {% set metric, total = feature.metric, query_of[feature.alias] ~ '.' ~ feature.alias %}
            {% set is_yes_or_no = tightlift._type_of(metric).is_yes_or_no %}
            {% set value = tightlift.double('case when ' ~ total ~ ' > 0 then 1 else 0 end' if is_yes_or_no else 'coalesce(' ~ total ~ ', 0)') %}
            {% if metric.window.closed_only and feature.span == 'during' %}
                {% set window_ends_at = 'unit_looks.exposed_at + ' ~ tightlift.micros_in(metric.window.end_day) %}
                {% set seen_until = 'least((unit_looks.look_day + 1) * ' ~ tightlift.micros_in(1) ~ ', unit_looks.closes_at)' %}
                {% set value = 'case when ' ~ window_ends_at ~ ' <= ' ~ seen_until ~ ' then ' ~ value ~ ' end' %}
            {% endif %}
        {% endif %}
        {% do columns.update({feature.alias: value}) %}
    {% endfor %}
    {{ return(columns) }}
{% endmacro %}


{% macro _described_by(settings) %}
    {{ return(['experiment_id', 'look', 'period', 'variant', 'unit_id', 'cluster_id', 'bucket'] + tightlift.label_columns(settings)) }}
{% endmacro %}

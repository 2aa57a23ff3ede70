{#- The staged exposures' columns, by name. -#}
{% macro exposure_columns(settings, table) %}
    {% set assignments, key = settings.assignments, settings.assignments.key %}
    {% set no_text = 'cast(null as ' ~ dbt.type_string() ~ ')' %}
    {% set columns = {
        'experiment_id': tightlift.text_literal(assignments.name or ''),
        'variant': no_text, 'unit_id': no_text, 'cluster_id': no_text, 'exposed_at': 'cast(0 as bigint)',
    } %}
    {% for name, role in [('experiment_id', 'experiment'), ('variant', 'variant')] if assignments[role] %}
        {% do columns.update({name: tightlift.label_column(table, assignments[role], key ~ '.' ~ role)}) %}
    {% endfor %}
    {% for name, role in [('unit_id', 'unit'), ('cluster_id', 'cluster')] if assignments[role] %}
        {% do columns.update({name: tightlift.id_column(table, assignments[role], key ~ '.' ~ role).sql}) %}
    {% endfor %}
    {% if assignments.timestamp %}
        {% do columns.update({'exposed_at': tightlift.time_column(table, assignments.timestamp, key ~ '.timestamp').micros}) %}
    {% endif %}
    {% do columns.update({'exposed_day': tightlift.day_of(columns.exposed_at)}) %}

    {% for name in settings.labels %}
        {% set role = 'dimensions' if name in assignments.dimensions else 'segments' %}
        {% do columns.update({'label' ~ loop.index: tightlift.level_column(table, name, key ~ '.' ~ role)}) %}
    {% endfor %}
    {% for feature in settings.features.values() if not feature.from_events %}
        {% do columns.update({feature.alias: (
            tightlift._assigned_value(table, feature.metric) if 'metric' in feature
            else tightlift.number_column(table, feature.column, feature.key)
        )}) %}
    {% endfor %}
    {{ return(columns) }}
{% endmacro %}


{#- A metric that the assignments model holds itself. -#}
{% macro _assigned_value(table, metric) %}
    {% set value = tightlift.metric_number(table, metric) if metric.value or metric.value_sql else '1' %}
    {% if metric.type == 'conversion' %}
        {% set value = 'cast(abs(sign(' ~ value ~ ')) as ' ~ tightlift.type_double() ~ ')' %}
    {% endif %}
    {{ return(value if metric.where is none else 'case when ' ~ tightlift.user_sql(metric.where) ~ ' then ' ~ value ~ ' else 0 end') }}
{% endmacro %}


{#- The staged columns that a unit takes from its first exposure. -#}
{% macro carried_columns(settings) %}
    {% set names = settings.features.values() | rejectattr('from_events') | map(attribute='alias') | list %}
    {{ return(tightlift.label_columns(settings) + names) }}
{% endmacro %}


{% macro label_columns(settings) %}
    {% set names = [] %}
    {% for _ in settings.labels %} {% do names.append('label' ~ loop.index) %} {% endfor %}
    {{ return(names) }}
{% endmacro %}


{#- What an exposure must have to be counted. -#}
{% macro identifying_columns(assignments) %}
    {{ return(
        ['variant'] + (['unit_id'] if assignments.unit else []) + (['cluster_id'] if assignments.cluster else [])
        + (['exposed_at'] if assignments.timestamp else [])
    ) }}
{% endmacro %}

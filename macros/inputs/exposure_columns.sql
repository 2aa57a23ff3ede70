{#- An exposure's columns by name, as SQL on the table `spec`. `tables` holds every assignments table, opened. -#}
{% macro exposure_columns(settings, spec, tables) %}
    {% set table, key = tables[spec.number] if tables else none, spec.key %}
    {% set no_text = 'cast(null as ' ~ dbt.type_string() ~ ')' %}
    {% set columns = {
        'table_number': spec.number, 'experiment_id': tightlift.text_literal(spec.name or ''), 'variant': no_text,
        'unit_id': no_text, 'cluster_id': no_text, 'exposed_at': 'cast(0 as bigint)', 'exposed_day': 'cast(0 as bigint)',
    } %}
    {% do tightlift._refuse_ids_as_labels(spec) %}
    {% for name, role in [('experiment_id', 'experiment'), ('variant', 'variant')] if spec[role] %}
        {% do columns.update({name: tightlift.label_column(table, spec[role], key ~ '.' ~ role)}) %}
    {% endfor %}
    {% for name, role in [('unit_id', 'unit'), ('cluster_id', 'cluster')] if spec[role] %}
        {% set logged = tightlift.id_column(table, spec[role], key ~ '.' ~ role) %}
        {#- A cluster may well be a region or a plan that is called `unknown` or `none`. -#}
        {% set id = tightlift.real_id(logged) if role == 'unit' else logged.sql %}
        {% do columns.update({name: id if tables | length == 1 else 'cast(' ~ id ~ ' as ' ~ dbt.type_string() ~ ')'}) %}
    {% endfor %}
    {% if spec.timestamp %}
        {% set time = tightlift.time_column(table, spec) %}
        {% do columns.update({'exposed_at': time.micros, 'exposed_day': time.day}) %}
    {% endif %}

    {% for name in settings.labels %}
        {% set role = 'dimensions' if name in spec.dimensions else 'segments' %}
        {% do columns.update({'label' ~ loop.index: (
            tightlift.level_column(table, name, key ~ '.' ~ role) if name in spec[role] else tightlift.text_literal('(null)')
        )}) %}
    {% endfor %}
    {% for feature in settings.features.values() if not feature.from_events %}
        {% do columns.update({feature.alias: (
            tightlift.double('null') if tightlift._is_of_another_table(settings, feature, spec, tables)
            else tightlift._assigned_value(table, feature.metric) if 'metric' in feature
            else tightlift.number_column(table, feature.column, feature.key)
        )}) %}
    {% endfor %}
    {{ return(columns) }}
{% endmacro %}


{#- Labels are published in the results, where no unit's id belongs. -#}
{% macro _refuse_ids_as_labels(spec) %}
    {% for role in ['experiment', 'variant', 'dimensions', 'segments'] if spec.unit and spec[role] %}
        {% set names = [spec[role]] if spec[role] is string else spec[role] %}
        {% if spec.unit | trim | lower in names | map('trim') | map('lower') %}
            {% do tightlift._refuse(
                spec.key ~ '.' ~ role, "names '" ~ spec.unit ~ "', which is the unit's id and would be published. Name a column that groups the units."
            ) %}
        {% endif %}
    {% endfor %}
{% endmacro %}


{#- A table has the covariates that it lists, and the columns of metrics that it holds. One that no table holds is a mistake. -#}
{% macro _is_of_another_table(settings, feature, spec, tables) %}
    {% set column = feature.metric.value if 'metric' in feature else feature.column %}
    {% if tables | length == 1 or column is none %} {{ return(false) }}
    {% elif feature.role == 'covariate' and column in settings.assignments.covariates
        and column not in settings.metrics.values() | map(attribute='pre') %}
        {{ return(column not in spec.covariates) }}
    {% endif %}
    {% for table in tables if tightlift.has_column(table, column) %}
        {{ return(not tightlift.has_column(tables[spec.number], column)) }}
    {% endfor %}
    {{ return(false) }}
{% endmacro %}


{#- A metric that the assignments model holds itself. -#}
{% macro _assigned_value(table, metric) %}
    {% set value = tightlift.metric_number(table, metric) if metric.value or metric.value_sql else '1' %}
    {% if metric.type == 'conversion' %}
        {% set value = 'cast(abs(sign(' ~ value ~ ')) as ' ~ tightlift.type_double() ~ ')' %}
    {% endif %}
    {{ return(value if metric.where is none else 'case when ' ~ tightlift.user_sql(metric.where) ~ ' then ' ~ value ~ ' else 0 end') }}
{% endmacro %}


{#- The columns that a unit takes from its first exposure. -#}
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

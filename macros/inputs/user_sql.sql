{#- SQL from `where` or `value_sql`. The line break ends any comment in it. -#}
{% macro user_sql(sql, default='1 = 1') %} {{ return(default if sql is none else '(' ~ sql ~ '\n)') }} {% endmacro %}


{#- A metric's `value` or `value_sql` as a number. -#}
{% macro metric_number(table, metric) %}
    {% if metric.value_sql is not none %}
        {{ return(tightlift.as_number({'sql': tightlift.user_sql(metric.value_sql), 'kind': 'unknown'})) }}
    {% endif %}
    {{ return(tightlift.number_column(table, metric.value, metric.key ~ '.value')) }}
{% endmacro %}

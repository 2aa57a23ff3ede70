{#- A row for each group of `keys`. `wanted` maps each further column's name to an expression and its percentile. -#}
{% macro percentiles(source, keys, wanted) %}
    {{ return(adapter.dispatch('percentiles', 'tightlift')(source, keys, wanted)) }}
{% endmacro %}

{% macro default__percentiles(source, keys, wanted) %}
    {% set columns, groups = {}, keys | join(', ') %}
    {% for name, (expression, share) in wanted.items() %}
        {% do columns.update({name: tightlift.percentile(expression, share)}) %}
    {% endfor %}
    {{ return('select ' ~ groups ~ ', ' ~ tightlift.select_list(columns) ~ ' from ' ~ source ~ ' group by ' ~ groups) }}
{% endmacro %}


{#- The interpolated percentile, as an aggregate that ignores NULL. -#}
{% macro percentile(expression, share) %}
    {{ return(adapter.dispatch('percentile', 'tightlift')(expression, share)) }}
{% endmacro %}

{% macro default__percentile(expression, share) %}
    {{ return('percentile_cont(' ~ share ~ ') within group (order by ' ~ expression ~ ')') }}
{% endmacro %}

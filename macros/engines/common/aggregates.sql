{#- The interpolated percentile, as an aggregate that ignores NULL. -#}
{% macro percentile(expression, share) %}
    {{ return(adapter.dispatch('percentile', 'tightlift')(expression, share)) }}
{% endmacro %}

{% macro default__percentile(expression, share) %}
    {{ return('percentile_cont(' ~ share ~ ') within group (order by ' ~ expression ~ ')') }}
{% endmacro %}

{#- How many aggregates to ask of one query. -#}
{% macro most_aggregates() %}
    {{ return(adapter.dispatch('most_aggregates', 'tightlift')()) }}
{% endmacro %}

{% macro default__most_aggregates() %}
    {{ return(1000) }}
{% endmacro %}


{#- The interpolated percentile, as an aggregate that ignores NULL. -#}
{% macro percentile(expression, share) %}
    {{ return(adapter.dispatch('percentile', 'tightlift')(expression, share)) }}
{% endmacro %}

{% macro default__percentile(expression, share) %}
    {{ return('percentile_cont(' ~ share ~ ') within group (order by ' ~ expression ~ ')') }}
{% endmacro %}

{% macro postgres__engine_name() %} {{ return('postgres') }} {% endmacro %}

{#-
    Compiling hundreds of sums takes the JIT far longer than running them. And the planner guesses one
    row for joins on several related keys, then picks nested loops that are quadratic in the units.
-#}
{% macro postgres__before_model() %} {{ return('set local jit = off; set local enable_nestloop = off') }} {% endmacro %}

{% macro postgres__after_model() %}
    {{ return('' if model.config.materialized == 'view' else 'analyze ' ~ this) }}
{% endmacro %}

{% macro postgres__sortable(expression) %} {{ return(expression ~ ' collate "C"') }} {% endmacro %}

{% macro postgres__not_materialized() %} {{ return('not materialized') }} {% endmacro %}

{% macro postgres__unpivot(source, kept, amounts) %}
    select
        {{ kept | join(', ') }},
        unnest(array[{{ amounts | join(', ') }}]) as slot,
        unnest(array[{{ amounts.values() | join(', ') }}]) as amount
    from {{ source }}
{% endmacro %}

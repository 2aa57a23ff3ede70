{#- This engine's record in the catalogue. An adapter with none would inherit SQL that was not written for it. -#}
{% macro engine() %}
    {% set engines = tightlift._engines() %}
    {% if target.type not in engines %}
        {% do tightlift._refuse(
            'the adapter ' ~ target.type, 'is not supported. These are: ' ~ engines | sort | join(', ') ~ '.'
        ) %}
    {% endif %}
    {{ return(engines[adapter.dispatch('engine_name', 'tightlift')()]) }}
{% endmacro %}


{% macro type_double() %} {{ return(tightlift.engine().double) }} {% endmacro %}


{% macro most_aggregates() %} {{ return(tightlift.engine().most_aggregates) }} {% endmacro %}


{#- A view, unless a copy `pays` and fits in a table, or the view's SQL would be too long to store. -#}
{% macro view_or_table(columns, characters_each, pays=false) %}
    {% set engine = tightlift.engine() %}
    {% set is_table = (pays and columns <= engine.widest_table) or columns * characters_each > engine.longest_view %}
    {% do config(materialized='table' if is_table else 'view') %}
    {{ return('') }}
{% endmacro %}

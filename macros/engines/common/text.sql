{% macro text_literal(text) %}
    {{ return(adapter.dispatch('text_literal', 'tightlift')(text)) }}
{% endmacro %}

{% macro default__text_literal(text) %}
    {{ return("cast('" ~ text | replace("'", "''") ~ "' as " ~ dbt.type_string() ~ ')') }}
{% endmacro %}


{#- For engines whose strings treat a backslash as an escape. -#}
{% macro _backslash_literal(text) %}
    {{ return("'" ~ text | replace('\\', '\\\\') | replace("'", "\\'") | replace('\n', '\\n') | replace('\r', '\\r') ~ "'") }}
{% endmacro %}


{% macro quote_name(name) %}
    {{ return(adapter.dispatch('quote_name', 'tightlift')(name)) }}
{% endmacro %}

{% macro default__quote_name(name) %}
    {{ return('"' ~ name | replace('"', '""') ~ '"') }}
{% endmacro %}


{#- Text that sorts by code point, so that ties break the same way everywhere. -#}
{% macro sortable(expression) %}
    {{ return(adapter.dispatch('sortable', 'tightlift')(expression)) }}
{% endmacro %}

{% macro default__sortable(expression) %}
    {{ return(expression) }}
{% endmacro %}


{#- A text cell that may have come through dbt's seed loader. -#}
{% macro seeded_text(expression) %}
    {{ return(adapter.dispatch('seeded_text', 'tightlift')(expression)) }}
{% endmacro %}

{% macro default__seeded_text(expression) %}
    {{ return(expression) }}
{% endmacro %}

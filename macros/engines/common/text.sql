{% macro text_literal(text) %} {{ return(adapter.dispatch('text_literal', 'tightlift')(text)) }} {% endmacro %}

{% macro default__text_literal(text) %}
    {{ return('cast(' ~ tightlift._quoted(text) ~ ' as ' ~ dbt.type_string() ~ ')') }}
{% endmacro %}


{% macro _quoted(text) %}
    {% set escaped = namespace(text=text | string) %}
    {% for plain, replacement in tightlift.engine().text_escapes %}
        {% set escaped.text = escaped.text.replace(plain, replacement) %}
    {% endfor %}
    {{ return("'" ~ escaped.text ~ "'") }}
{% endmacro %}


{% macro quote_name(name) %} {{ return(adapter.dispatch('quote_name', 'tightlift')(name)) }} {% endmacro %}

{% macro default__quote_name(name) %} {{ return('"' ~ name | replace('"', '""') ~ '"') }} {% endmacro %}


{#- A relation with these columns, as it is written after FROM. -#}
{% macro scanned(relation, columns) %}
    {{ return(adapter.dispatch('scanned', 'tightlift')(relation, columns)) }}
{% endmacro %}

{% macro default__scanned(relation, columns) %} {{ return(relation) }} {% endmacro %}


{#- Text that sorts by code point, so that ties break the same way everywhere. -#}
{% macro sortable(expression) %} {{ return(adapter.dispatch('sortable', 'tightlift')(expression)) }} {% endmacro %}

{% macro default__sortable(expression) %} {{ return(expression) }} {% endmacro %}


{#- A text cell that may have come through dbt's seed loader. -#}
{% macro seeded_text(expression) %}
    {{ return(adapter.dispatch('seeded_text', 'tightlift')(expression)) }}
{% endmacro %}

{% macro default__seeded_text(expression) %} {{ return(expression) }} {% endmacro %}

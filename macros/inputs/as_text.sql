{#- Text that is the same on every engine: 7, 7.0 and '7' all give '7'. -#}
{% macro as_text(column) %}
    {% set text = 'cast(' ~ column.sql ~ ' as ' ~ dbt.type_string() ~ ')' %}
    {% if column.kind not in ['float', 'decimal'] %} {{ return(text) }} {% endif %}
    {% set sql -%}
        case
            when abs({{ column.sql }}) < 1e15 and {{ column.sql }} = floor({{ column.sql }})
                then cast(cast({{ column.sql }} as bigint) as {{ dbt.type_string() }})
            when abs({{ column.sql }}) < 1e100 then {{ text }}
        end
    {%- endset %}
    {{ return(sql) }}
{% endmacro %}


{#- An arm or an experiment: trimmed text, and NULL where blank. -#}
{% macro label_column(table, name, key) %}
    {{ return('nullif(trim(' ~ tightlift.as_text(tightlift.find_column(table, name, key)) ~ "), '')") }}
{% endmacro %}


{#- A dimension or a segment, of which NULL and blank are two more levels. -#}
{% macro level_column(table, name, key) %}
    {% set text = 'trim(' ~ tightlift.as_text(tightlift.find_column(table, name, key)) ~ ')' %}
    {{ return("coalesce(nullif(coalesce(" ~ text ~ ", '(null)'), ''), '(empty)')") }}
{% endmacro %}


{#-
    An id as {sql, kind, is_free_text}. Integers stay integers, which join faster, and a blank id is no id. Only free text
    can be misspelled, or hold a placeholder: see real_id.
-#}
{% macro id_column(table, name, key) %}
    {% set column = tightlift.find_column(table, name, key) %}
    {% if column.kind == 'integer' %}
        {{ return({'sql': 'cast(' ~ column.sql ~ ' as bigint)', 'kind': 'integer', 'is_free_text': false}) }}
    {% endif %}
    {% set is_free_text = column.kind in ['text', 'unknown'] %}
    {{ return({'sql': 'nullif(' ~ tightlift.as_text(column) ~ ", '')", 'kind': 'text', 'is_free_text': is_free_text}) }}
{% endmacro %}

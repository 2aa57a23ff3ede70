{#- `expression as name, ...` from a mapping of names to expressions. -#}
{% macro select_list(columns) %}
    {% set items = [] %}
    {% for name, expression in columns.items() %} {% do items.append(expression ~ ' as ' ~ name) %} {% endfor %}
    {{ return(items | join(',\n    ')) }}
{% endmacro %}


{#- `, prefix.name` for each name: columns to follow a list that is already there. -#}
{% macro also(names, prefix=none) %}
    {% set separator = ',\n    ' ~ (prefix ~ '.' if prefix else '') %}
    {{ return(separator ~ names | join(separator) if names else '') }}
{% endmacro %}


{% macro same(left, right, names) -%}
    {% for name in names -%} {{ left }}.{{ name }} = {{ right }}.{{ name }}{{ ' and ' if not loop.last }}{% endfor %}
{%- endmacro %}


{% macro no_rows() -%} (select 1 as one) as no_rows where 1 = 0 {%- endmacro %}


{% macro double(expression) %}
    {{ return('cast(' ~ expression ~ ' as ' ~ tightlift.type_double() ~ ')') }}
{% endmacro %}


{#- A query of literal rows. Strings become text, and numbers stay numbers. Most texts repeat, and are quoted once. -#}
{% macro literal_rows(names, rows) %}
    {% set rendered, quoted = [], {} %}
    {% for row in rows %}
        {% set literals = [] %}
        {% for cell in row %}
            {% if cell is string and cell not in quoted %}
                {% do quoted.update({cell: tightlift.text_literal(cell)}) %}
            {% endif %}
            {% do literals.append(quoted.get(cell, cell)) %}
        {% endfor %}
        {% do rendered.append(literals) %}
    {% endfor %}
    {{ return(tightlift.select_values(names, rendered)) }}
{% endmacro %}


{#- A double literal. Bare decimals would be read as exact numerics, which round differently. -#}
{% macro exact(number) %} {{ return(tightlift.double("'" ~ number ~ "'")) }} {% endmacro %}


{% macro all_present(names, prefix=none) -%}
    {% for name in names -%}
        {{ prefix ~ '.' if prefix }}{{ name }} is not null{{ ' and ' if not loop.last }}
    {%- endfor %}
{%- endmacro %}


{#- Whether text such as ',1,4,' holds a number. -#}
{% macro lists(text, number) %}
    {{ return('(' ~ text ~ " like ('%,' || cast(" ~ number ~ ' as ' ~ dbt.type_string() ~ ") || ',%'))") }}
{% endmacro %}

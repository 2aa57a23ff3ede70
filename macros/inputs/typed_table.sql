{#- A table that people type, as text. Headers match in any case and spacing; a missing one is NULL. -#}
{% macro typed_table(spec, names, required) %}
    {% set cells = {} %}
    {% for name in names %} {% do cells.update({name: 'cast(null as ' ~ dbt.type_string() ~ ')'}) %} {% endfor %}
    {% if spec is none %}
        {{ return('select ' ~ tightlift.select_list(cells) ~ ' ' ~ tightlift.from_nothing()) }}
    {% endif %}

    {% set table, found = tightlift.open_table(spec), {} %}
    {% for header, kind in (table.kinds or {}).items() %}
        {% set name = modules.re.sub('[^a-z0-9]+', '_', header | lower).strip('_') %}
        {% if name in found %}
            {% do tightlift._refuse(spec.key, "has two columns for " ~ name ~ ": '" ~ found[name] ~ "' and '" ~ header ~ "'.") %}
        {% elif name in names %}
            {% do found.update({name: header}) %}
            {% do cells.update({name: tightlift._typed_cell({'sql': tightlift.quote_name(header), 'kind': kind})}) %}
        {% endif %}
    {% endfor %}
    {% for name in required if table.kinds is not none and name not in found %}
        {% do tightlift._refuse(
            spec.key, 'has no column ' ~ name ~ '; its columns are ' ~ table.kinds | list
            ~ '. A seed needs its headers on the first line, separated by commas.'
        ) %}
    {% endfor %}
    {{ return('select ' ~ tightlift.select_list(cells) ~ ' from ' ~ table.relation) }}
{% endmacro %}


{% macro _typed_cell(column) %}
    {% if column.kind in ['date', 'timestamp', 'instant'] %}
        {{ return("'micros ' || cast(" ~ tightlift.as_micros(column) ~ ' as ' ~ dbt.type_string() ~ ')') }}
    {% endif %}
    {{ return(tightlift.seeded_text(tightlift.as_text(column))) }}
{% endmacro %}

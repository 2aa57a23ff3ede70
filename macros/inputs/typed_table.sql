{#- A query of a table that people type, as text. Headers match in any case and spacing; a missing one is NULL. -#}
{% macro typed_table(spec, names, required) %}
    {% set cells = {} %}
    {% for name in names %} {% do cells.update({name: 'cast(null as ' ~ dbt.type_string() ~ ')'}) %} {% endfor %}
    {% if spec is none %}
        {{ return('select ' ~ tightlift.select_list(cells) ~ ' from ' ~ tightlift.no_rows()) }}
    {% endif %}

    {% set table, found = tightlift.open_table(spec), {} %}
    {% for header, kind in (table.kinds or {}).items() %}
        {% set spelled = modules.re.sub('[^a-z0-9]+', '_', header | lower).strip('_') %}
        {% set name = tightlift._catalogue().other_spellings.get(spelled, spelled) %}
        {% if name in found %}
            {% do tightlift._refuse(spec.key, "has two columns for " ~ name ~ ": '" ~ found[name] ~ "' and '" ~ header ~ "'.") %}
        {% elif name in names %}
            {% do found.update({name: header}) %}
            {% do cells.update({name: tightlift._typed_cell({'sql': tightlift.quote_name(header), 'kind': kind}, spec)}) %}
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


{#- Spark gives a seed's times a zone, but they were typed with none. -#}
{% macro _typed_cell(column, spec) %}
    {% if column.kind in ['date', 'timestamp', 'instant'] %}
        {% set is_seed = graph.nodes.values() | selectattr('resource_type', 'eq', 'seed') | selectattr('name', 'eq', spec.model) | list %}
        {% set has_zone = column.kind == 'instant' and not (is_seed and target.type in ['spark', 'databricks']) %}
        {{ return("'micros ' || cast(" ~ tightlift.as_micros(column) ~ ' as ' ~ dbt.type_string() ~ ')' ~ (" || ' UTC'" if has_zone else '')) }}
    {% endif %}
    {{ return(tightlift.seeded_text(tightlift.as_text(column))) }}
{% endmacro %}

{#- A query of a table that people type, as text. Headers match in any case and spacing; a missing one is NULL. -#}
{% macro typed_table(spec, names, required) %}
    {% set cells = {} %}
    {% for name in names %} {% do cells.update({name: 'cast(null as ' ~ dbt.type_string() ~ ')'}) %} {% endfor %}
    {% if spec is none %}
        {{ return('select ' ~ tightlift.select_list(cells) ~ ' from ' ~ tightlift.no_rows()) }}
    {% endif %}

    {% set table, found = tightlift.open_table(spec), {} %}
    {% for header, kind in (table.kinds or {}).items() %}
        {% set spelled = tightlift._plain_header(header) %}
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


{% macro _plain_header(header) %}
    {{ return(modules.re.sub('[^a-z0-9]+', '_', header | lower).strip('_')) }}
{% endmacro %}


{#- The file of a typed table that is a seed, with the columns that were loaded as numbers, or none. -#}
{% macro seed_of(spec) %}
    {% set nodes = graph.nodes.values() if spec and tightlift.is_building() else [] %}
    {% for seed in nodes if seed.resource_type == 'seed' and seed.name == spec.model %}
        {% set numbers = [] %}
        {% for header, kind in (tightlift.open_table(spec).kinds or {}).items() if kind in ['integer', 'float', 'decimal'] %}
            {% do numbers.append(tightlift._plain_header(header)) %}
        {% endfor %}
        {{ return({
            'path': seed.root_path ~ '/' ~ seed.original_file_path, 'delimiter': seed.config.delimiter or ',',
            'number_columns': numbers,
        }) }}
    {% endfor %}
    {{ return(none) }}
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

{#- The assignments tables, as a list. Where the var is not set there is one, which has no name and no rows. -#}
{% macro _read_assignment_tables(given) %}
    {% set key, tables = 'tightlift__assignments', [] %}
    {% set is_list = given is sequence and given is not string and given is not mapping and given | length > 0 %}
    {% for spec in (given if is_list else [given]) %}
        {% set table = tightlift._read_assignment_table(key ~ ('[' ~ loop.index0 ~ ']' if is_list else ''), spec) %}
        {% do tables.append(dict(table, number=loop.index0)) %}
    {% endfor %}

    {% set has_id_types = tables | selectattr('id_type') | list %}
    {% set has_clusters = tables | selectattr('cluster') | list %}
    {% for table in tables %}
        {% if tables | length > 1 and table.unit is none %}
            {% do tightlift._refuse(table.key ~ '.unit', 'is required where there are several tables.') %}
        {% elif table.timestamp is none and tables | selectattr('timestamp') | list %}
            {% do tightlift._refuse(table.key ~ '.timestamp', 'is required, because another table has one.') %}
        {% elif table.id_type is none and has_id_types %}
            {% do tightlift._refuse(table.key ~ '.id_type', 'is required, because another table has one.') %}
        {% endif %}
        {#- All experiments share one layout of moments, so beside a clustered table each unit is a cluster of one. -#}
        {% do table.update({'id_type': table.id_type or 'unit', 'cluster': table.cluster or (table.unit if has_clusters else none)}) %}
    {% endfor %}
    {{ return(tables) }}
{% endmacro %}


{% macro _read_assignment_table(key, given) %}
    {% set defaults = {
        'model': none, 'source': none, 'variant': none, 'unit': none, 'experiment': none, 'timestamp': none,
        'control': 'control', 'cluster': none, 'covariates': [], 'dimensions': [], 'segments': [], 'where': none,
        'id_type': none, 'timezone': none, 'retention_days': none,
    } %}
    {% if given is none %} {{ return(dict(defaults, key=key, name=none)) }} {% endif %}

    {% set table = tightlift._with_defaults(key, given, defaults, required=['variant']) %}
    {% do tightlift._names_one_relation(key, table) %}
    {% do tightlift._texts(key, table, ['variant', 'unit', 'experiment', 'timestamp', 'cluster', 'where', 'id_type']) %}
    {% do tightlift._check_table_zone(key, table) %}
    {% if table.control is iterable and table.control is not string %}
        {% do tightlift._refuse(key ~ '.control', 'must be one label.') %}
    {% elif table.control is not boolean %} {% do table.update({'control': table.control | string}) %}
    {% endif %}
    {% for name in ['covariates', 'dimensions', 'segments'] %}
        {% set columns = tightlift._names(key ~ '.' ~ name, table[name]) %}
        {% if table.variant in columns %}
            {% do tightlift._refuse(key ~ '.' ~ name, 'holds the variant column, which is not known before assignment.') %}
        {% endif %}
        {% do table.update({name: columns}) %}
    {% endfor %}
    {{ return(dict(table, key=key, name=table.model or table.source[1], retention_days=tightlift._read_retention(key, table))) }}
{% endmacro %}


{#- What the tables have between them. It says whether there are units, clusters and times, and lists every covariate. -#}
{% macro _all_assignments(tables) %}
    {% set merged = dict(tables[0], key='tightlift__assignments') %}
    {% for name in ['covariates', 'dimensions', 'segments'] %}
        {% do merged.update({name: tables | map(attribute=name) | sum(start=[]) | unique(true) | list}) %}
        {% do tightlift._within_limit(merged.key ~ '.' ~ name, merged[name] | length, name) %}
    {% endfor %}
    {{ return(merged) }}
{% endmacro %}

{% macro _read_facts(given, tables) %}
    {% do tightlift._mapping('tightlift__facts', given) %}
    {% set facts = {} %}
    {% for name, spec in given.items() %}
        {% set key = 'tightlift__facts.' ~ name %}
        {% if tables[0].unit is none %}
            {% do tightlift._refuse(tables[0].key ~ '.unit', 'is required, to join ' ~ key ~ '.') %}
        {% endif %}
        {% set fact = tightlift._with_defaults(key, spec, {
            'model': none, 'source': none, 'unit': none, 'ids': none, 'timestamp': none, 'timezone': none,
            'where': none, 'daily': none, 'retention_days': none,
        }) %}
        {% do tightlift._names_one_relation(key, fact) %}
        {% do tightlift._texts(key, fact, ['unit', 'timestamp', 'where']) %}
        {% do tightlift._check_table_zone(key, fact) %}
        {% if fact.daily is not none %} {% do tightlift._flag(key ~ '.daily', fact.daily) %} {% endif %}
        {% if fact.daily and fact.timestamp is none %}
            {% do tightlift._refuse(key ~ '.daily', 'needs a timestamp, to say which day each total is of.') %}
        {% endif %}
        {% do facts.update({name: dict(
            fact, key=key, name=name, alias='fact_' ~ loop.index, retention_days=tightlift._read_retention(key, fact),
            ids=tightlift._ids_of_fact(key, fact, tables), names_id_types=fact.ids is not none,
            timed=fact.timestamp is not none and tables[0].timestamp is not none
        )}) %}
    {% endfor %}
    {{ return(facts) }}
{% endmacro %}


{#- Its id columns by type. A plain `unit` has the type that the assignments give a column of that name, or their only one. -#}
{% macro _ids_of_fact(key, fact, tables) %}
    {% if fact.ids is not none %}
        {% if fact.unit is not none %}
            {% do tightlift._refuse(key ~ '.ids', 'stands in place of unit; give one of them.') %}
        {% endif %}
        {{ return(tightlift._read_ids(key ~ '.ids', fact.ids, fewest=1)) }}
    {% endif %}
    {% set alike = tables | selectattr('unit', 'eq', fact.unit) | list or tables %}
    {% set types = alike | map(attribute='id_type') | unique(true) | list %}
    {% if types | length > 1 %}
        {% do tightlift._refuse(
            key ~ '.ids', 'is required, as in {' ~ types[0] ~ ': ' ~ alike[0].unit ~ '}. The id types are ' ~ types | join(', ') ~ '.'
        ) %}
    {% endif %}
    {{ return({types[0]: fact.unit or tables[0].unit}) }}
{% endmacro %}


{% macro _read_retention(key, table) %}
    {% set typed, name = table.retention_days | string | trim | lower, key ~ '.retention_days' %}
    {% if table.retention_days is none %} {{ return(none) }}
    {% elif typed == 'forever' %} {{ return(typed) }}
    {% elif not modules.re.fullmatch('[1-9][0-9]*([.]0+)?', typed) %}
        {% do tightlift._refuse(name, "must be a whole number of days, or forever, not '" ~ table.retention_days ~ "'.") %}
    {% elif table.timestamp is none %}
        {% do tightlift._refuse(name, 'needs a timestamp, to say how old each row is.') %}
    {% endif %}
    {{ return(typed | int) }}
{% endmacro %}

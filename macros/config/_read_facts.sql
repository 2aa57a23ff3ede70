{% macro _read_facts(given, assignments) %}
    {% do tightlift._mapping('tightlift__facts', given) %}
    {% set facts = {} %}
    {% for name, spec in given.items() %}
        {% set key = 'tightlift__facts.' ~ name %}
        {% if assignments.unit is none %}
            {% do tightlift._refuse('tightlift__assignments.unit', 'is required, to join ' ~ key ~ '.') %}
        {% endif %}
        {% set fact = tightlift._with_defaults(
            key, spec, {'model': none, 'source': none, 'unit': assignments.unit, 'timestamp': none, 'where': none, 'daily': none}
        ) %}
        {% do tightlift._names_one_relation(key, fact) %}
        {% do tightlift._texts(key, fact, ['unit', 'timestamp', 'where']) %}
        {% if fact.daily is not none %} {% do tightlift._flag(key ~ '.daily', fact.daily) %} {% endif %}
        {% if fact.daily and fact.timestamp is none %}
            {% do tightlift._refuse(key ~ '.daily', 'needs a timestamp, to say which day each total is of.') %}
        {% endif %}
        {% do facts.update({name: dict(
            fact, key=key, name=name, alias='fact_' ~ loop.index,
            timed=fact.timestamp is not none and assignments.timestamp is not none
        )}) %}
    {% endfor %}
    {{ return(facts) }}
{% endmacro %}

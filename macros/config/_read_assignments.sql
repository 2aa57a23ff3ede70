{% macro _read_assignments(given) %}
    {% set key = 'tightlift__assignments' %}
    {% set defaults = {
        'model': none, 'source': none, 'variant': none, 'unit': none, 'experiment': none, 'timestamp': none,
        'control': 'control', 'cluster': none, 'covariates': [], 'dimensions': [], 'segments': [], 'where': none,
    } %}
    {% if given is none %} {{ return(dict(defaults, key=key, name=none)) }} {% endif %}

    {% set assignments = tightlift._with_defaults(key, given, defaults, required=['variant']) %}
    {% do tightlift._names_one_relation(key, assignments) %}
    {% do tightlift._texts(key, assignments, ['variant', 'unit', 'experiment', 'timestamp', 'cluster', 'where']) %}
    {% if assignments.control is iterable and assignments.control is not string %}
        {% do tightlift._refuse(key ~ '.control', 'must be one label.') %}
    {% elif assignments.control is not boolean %} {% do assignments.update({'control': assignments.control | string}) %}
    {% endif %}
    {% for name in ['covariates', 'dimensions', 'segments'] %}
        {% set columns = tightlift._names(key ~ '.' ~ name, assignments[name]) %}
        {% do tightlift._within_limit(key ~ '.' ~ name, columns | length, name) %}
        {% if assignments.variant in columns %}
            {% do tightlift._refuse(key ~ '.' ~ name, 'holds the variant column, which is not known before assignment.') %}
        {% endif %}
        {% do assignments.update({name: columns}) %}
    {% endfor %}
    {{ return(dict(assignments, key=key, name=assignments.model or assignments.source[1])) }}
{% endmacro %}

{#- Guards on what users type. `key` is the full path of the value, and leads every message. -#}
{% macro _refuse(key, problem) %}
    {% do exceptions.raise_compiler_error('tightlift: ' ~ key ~ ' ' ~ problem) %}
{% endmacro %}


{#- The choice that shares most letters and letter pairs with the word. -#}
{% macro _nearest(word, choices) %}
    {% set typed = '^' ~ (word | string | lower) ~ '$' %}
    {% set best = namespace(choice=none, score=-1) %}
    {% for choice in choices %}
        {% set candidate = '^' ~ (choice | string | lower) ~ '$' %}
        {% set shared = namespace(count=0) %}
        {% for width in [1, 2] %}
            {% for start in range(typed | length - width + 1) if typed[start:start + width] in candidate %}
                {% set shared.count = shared.count + 1 %}
            {% endfor %}
        {% endfor %}
        {% set score = shared.count / (typed | length + candidate | length) %}
        {% if score > best.score %} {% set best.choice = choice %} {% set best.score = score %} {% endif %}
    {% endfor %}
    {{ return("Did you mean '" ~ best.choice ~ "'?" if best.choice is not none else 'None is declared.') }}
{% endmacro %}


{% macro _one_of(key, value, choices, called='choice') %}
    {% if value is not string or value not in choices %}
        {% do tightlift._refuse(
            key, "is '" ~ value ~ "', which is no known " ~ called ~ '. ' ~ tightlift._nearest(value, choices)
        ) %}
    {% endif %}
    {{ return(value) }}
{% endmacro %}


{% macro _mapping(key, value) %}
    {% if value is not mapping %}
        {% do tightlift._refuse(key, 'must be a mapping of keys to values, not ' ~ value ~ '.') %}
    {% endif %}
    {% for name in value if name is not string %}
        {% do tightlift._refuse(key, 'has a key that YAML read as ' ~ name ~ ', not as text. Put it in quotes.') %}
    {% endfor %}
{% endmacro %}


{#- The mapping laid over its defaults, which also say what keys exist. -#}
{% macro _with_defaults(key, value, defaults, required=[]) %}
    {% do tightlift._mapping(key, value) %}
    {% set filled = dict(defaults) %}
    {% for name, given in value.items() %}
        {% if name not in defaults %}
            {% do tightlift._refuse(key ~ '.' ~ name, 'is not a known key. ' ~ tightlift._nearest(name, defaults)) %}
        {% endif %}
        {% if given is not none %} {% do filled.update({name: given}) %} {% endif %}
    {% endfor %}
    {% for name in required if filled[name] is none %}
        {% do tightlift._refuse(key ~ '.' ~ name, 'is required.') %}
    {% endfor %}
    {{ return(filled) }}
{% endmacro %}


{% macro _texts(key, spec, names) %}
    {% for name in names if spec[name] is not none and (spec[name] is not string or not spec[name] | trim) %}
        {% do tightlift._refuse(key ~ '.' ~ name, "must be text, not '" ~ spec[name] ~ "'. Put it in quotes.") %}
    {% endfor %}
{% endmacro %}


{% macro _flag(key, value) %}
    {% if value is not boolean %}
        {% do tightlift._refuse(key, "must be true or false, not '" ~ value ~ "'.") %}
    {% endif %}
{% endmacro %}


{#- A list of distinct names; a single name stands for a list of one. -#}
{% macro _names(key, value, choices=none, called='choice') %}
    {% set names = [value] if value is string else value %}
    {% if names is mapping or names is not sequence or names | reject('string') | list %}
        {% do tightlift._refuse(key, 'must be a list of names, not ' ~ value ~ '.') %}
    {% endif %}
    {% for name in names if choices is not none and name not in choices %}
        {% do tightlift._one_of(key, name, choices, called) %}
    {% endfor %}
    {{ return(names | unique(case_sensitive=true) | list) }}
{% endmacro %}


{#- Numbers may arrive as text, as they do from env_var(). -#}
{% macro _number(key, value, above=none, at_least=none, below=none, at_most=none, whole=false) %}
    {% set number = value | float(none) if value is not boolean and (value is number or value is string) else none %}
    {% if number is none or not number | abs < 1e300
        or (whole and number != number | int)
        or (above is not none and number <= above) or (at_least is not none and number < at_least)
        or (below is not none and number >= below) or (at_most is not none and number > at_most) %}
        {% set bounds = [] %}
        {% for words, bound in [(' above ', above), (' at least ', at_least), (' below ', below), (' at most ', at_most)] %}
            {% do bounds.extend([words ~ bound] if bound is not none else []) %}
        {% endfor %}
        {% do tightlift._refuse(
            key, 'must be a ' ~ ('whole ' if whole) ~ 'number' ~ bounds | join(' and') ~ ", not '" ~ value ~ "'."
        ) %}
    {% endif %}
    {{ return(number | int if whole else number) }}
{% endmacro %}


{% macro _within_limit(key, count, limit) %}
    {% set most = tightlift._catalogue().limits[limit] %}
    {% if count > most %}
        {% do tightlift._refuse(key, 'comes to ' ~ count ~ ' ' ~ limit ~ ', past the limit of ' ~ most ~ '.') %}
    {% endif %}
{% endmacro %}


{% macro _names_one_relation(key, spec) %}
    {% if (spec.model is none) == (spec.source is none) %}
        {% do tightlift._refuse(key, 'needs either `model: name` or `source: [source, table]`.') %}
    {% elif spec.source is none and (spec.model is not string or '(' in spec.model) %}
        {% do tightlift._refuse(key ~ '.model', 'must be the bare name of a model or seed, without ref().') %}
    {% elif spec.model is none and (spec.source is string or spec.source is not sequence or spec.source | length != 2) %}
        {% do tightlift._refuse(key ~ '.source', 'must be a list of two names: [source, table].') %}
    {% endif %}
{% endmacro %}

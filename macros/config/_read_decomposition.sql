{% macro _read_decomposition(metric, metrics) %}
    {% set key = metric.key ~ '.decompose' %}
    {% set spec = tightlift._with_defaults(key, metric.decompose, {
        'into': none, 'by': 'sum', 'effect_covariance': none, 'anticipated_effect': none, 'bounded': true,
    }, required=['into']) %}
    {% do tightlift._one_of(key ~ '.by', spec.by, ['sum', 'product']) %}
    {% do tightlift._flag(key ~ '.bounded', spec.bounded) %}

    {% set into = tightlift._names(key ~ '.into', spec.into, metrics, 'metric') %}
    {% if not into or metric.name in into %}
        {% do tightlift._refuse(key ~ '.into', 'must list other metrics, the one that treatments move first.') %}
    {% endif %}
    {% for name in into if not tightlift._is_from_moments(metrics[name]) %}
        {% do tightlift._refuse(key ~ '.into', "holds '" ~ name ~ "', a " ~ metrics[name].type ~ ", which cannot be a component.") %}
    {% endfor %}

    {% set size = [into | length, 2] | max %}
    {% if spec.anticipated_effect is not none %}
        {% do spec.update({'anticipated_effect': tightlift._numbers(key ~ '.anticipated_effect', spec.anticipated_effect, size)}) %}
    {% endif %}
    {% if spec.effect_covariance is not none %}
        {% set rows = [] %}
        {% for row in (spec.effect_covariance if spec.effect_covariance is sequence else []) %}
            {% do rows.append(tightlift._numbers(key ~ '.effect_covariance', row, size)) %}
        {% endfor %}
        {% if rows | length != size %}
            {% do tightlift._refuse(key ~ '.effect_covariance', 'must have ' ~ size ~ ' rows, one for each component.') %}
        {% endif %}
        {% do spec.update({'effect_covariance': rows}) %}
    {% endif %}
    {{ return(dict(spec, into=into)) }}
{% endmacro %}


{% macro _numbers(key, given, size, bounds={}) %}
    {% if given is string or given is mapping or given is not sequence or given | length != size %}
        {% do tightlift._refuse(key, 'needs a list of ' ~ size ~ ' numbers, not ' ~ given ~ '.') %}
    {% endif %}
    {% set numbers = [] %}
    {% for each in given %} {% do numbers.append(tightlift._number(key, each, **bounds)) %} {% endfor %}
    {{ return(numbers) }}
{% endmacro %}

{% macro _type_of(metric) %} {{ return(tightlift._metric_types()[metric.type]) }} {% endmacro %}


{% macro _is_from_moments(metric) %} {{ return(tightlift._type_of(metric).estimated_from == 'moments') }} {% endmacro %}


{% macro _blank_metric() %}
    {{ return({
        'type': 'sum', 'better': 'higher', 'description': none, 'fact': none, 'value': none, 'value_sql': none,
        'where': none, 'window': none, 'numerator': none, 'denominator': none, 'steps': none, 'of': none,
        'q': none, 'cap': none, 'nulls': 'zero', 'pre': none, 'prediction': none, 'decompose': none,
        'role': none, 'margin': none, 'worst': none, 'label': none, 'format': none,
    }) }}
{% endmacro %}


{% macro _read_metrics(given, facts, assignments) %}
    {% do tightlift._mapping('tightlift__metrics', given) %}
    {% do tightlift._within_limit('tightlift__metrics', given | length, 'metrics') %}
    {% if given and assignments.name is none %}
        {% do tightlift._refuse('tightlift__assignments', 'is required beside tightlift__metrics.') %}
    {% elif not given and assignments.name is not none %}
        {% do tightlift._refuse('tightlift__metrics', 'must declare at least one metric.') %}
    {% endif %}

    {% set types, blank, metrics = tightlift._metric_types(), tightlift._blank_metric(), {} %}
    {% for name, spec in given.items() %}
        {% set key = 'tightlift__metrics.' ~ name %}
        {% set metric = dict(tightlift._with_defaults(key, spec, blank), key=key, name=name) %}
        {% do metric.update({'is_companion': false, 'companions': {}, 'are_nulls_meant': 'nulls' in spec}) %}
        {% do tightlift._require_type(key ~ '.type', metric.type, types) %}
        {% do tightlift._one_of(key ~ '.better', metric.better, ['higher', 'lower']) %}
        {% for each in spec if each not in types[metric.type].takes + ['type', 'better', 'description', 'role', 'margin', 'label', 'format'] %}
            {% do tightlift._refuse(
                key ~ '.' ~ each, 'does not apply to type ' ~ metric.type ~ ', which takes ' ~ types[metric.type].takes | join(', ') ~ '.'
            ) %}
        {% endfor %}
        {% do tightlift._texts(key, metric, ['description', 'label', 'format', 'value', 'value_sql', 'where', 'pre', 'prediction']) %}
        {% do tightlift._read_role_and_format(metric) %}
        {% do metric.update({'derived': types[metric.type].made_of | length > 0}) %}
        {% if not metric.derived %} {% do tightlift._read_unit_metric(metric, facts) %} {% endif %}
        {% do metrics.update({name: metric}) %}
    {% endfor %}

    {% for metric in metrics.values() if metric.derived %}
        {% for role in types[metric.type].made_of %}
            {% do tightlift._require_unit_metric(metric.key ~ '.' ~ role, metric[role], metrics) %}
        {% endfor %}
        {% if 'q' in types[metric.type].takes %}
            {% do metric.update({'q': tightlift._number(metric.key ~ '.q', metric.q, above=0, below=1)}) %}
        {% elif metric.numerator is not none and metric.numerator == metric.denominator %}
            {% do tightlift._refuse(metric.key ~ '.denominator', 'is the same metric as the numerator.') %}
        {% endif %}
    {% endfor %}
    {% for metric in metrics.values() if metric.decompose is not none %}
        {% do metric.update({'decompose': tightlift._read_decomposition(metric, metrics)}) %}
    {% endfor %}
    {{ return(metrics) }}
{% endmacro %}


{#- The nearest spelling would mislead those who look for a mean, which goes by another name here. -#}
{% macro _require_type(key, given, types) %}
    {% if given is string and given in types %} {{ return('') }} {% endif %}
    {% set starts_alike = modules.re.search(' ' ~ modules.re.escape((given | string | lower)[:2]), ' ' ~ types | join(' ')) %}
    {% do tightlift._refuse(
        key, "is '" ~ given ~ "', which is no known type. " ~ (tightlift._nearest(given, types) ~ ' ' if starts_alike)
        ~ 'The types are ' ~ types | join(', ') ~ '. `sum` gives the mean per unit, and `ratio` a mean per event.'
    ) %}
{% endmacro %}


{% macro _read_role_and_format(metric) %}
    {% if metric.role is not none %}
        {% do tightlift._one_of(metric.key ~ '.role', metric.role, ['goal', 'guardrail', 'secondary'], 'role') %}
    {% endif %}
    {% if metric.margin is not none %}
        {% set is_percentage = metric.margin is string and metric.margin.endswith('%') %}
        {% set margin = tightlift._number(metric.key ~ '.margin', metric.margin[:-1], above=0, below=100) / 100 if is_percentage
            else tightlift._number(metric.key ~ '.margin', metric.margin, above=0, below=1) %}
        {% do metric.update({'margin': margin}) %}
    {% endif %}
    {% if metric.worst is not none %}
        {% do metric.update({'worst': tightlift._number(metric.key ~ '.worst', metric.worst)}) %}
    {% endif %}
    {% if metric.format is not none %}
        {% do metric.update({'format': metric.format | lower}) %}
        {% if not modules.re.fullmatch('number|percent|[a-z]{3}', metric.format) %}
            {% do tightlift._refuse(
                metric.key ~ '.format', "must be number, percent or a currency's code such as usd, not '" ~ metric.format ~ "'."
            ) %}
        {% endif %}
    {% endif %}
{% endmacro %}


{% macro _require_unit_metric(key, name, metrics) %}
    {% if name is none %} {% do tightlift._refuse(key, 'is required.') %}
    {% elif metrics[tightlift._one_of(key, name, metrics, 'metric')].derived %}
        {% do tightlift._refuse(key, "is '" ~ name ~ "', a " ~ metrics[name].type ~ ', which has no value for each unit.') %}
    {% endif %}
{% endmacro %}

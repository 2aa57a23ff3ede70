{#- Checks a metric that has a value for each unit, and completes it in place. -#}
{% macro _read_unit_metric(metric, facts) %}
    {% set key, type = metric.key, tightlift._type_of(metric) %}
    {% set has_value = metric.value is not none or metric.value_sql is not none %}
    {% if 'steps' in type.takes %}
        {% do metric.update({'steps': tightlift._read_steps(key ~ '.steps', metric.steps, facts)}) %}
    {% elif metric.fact is not none %} {% do tightlift._one_of(key ~ '.fact', metric.fact, facts, 'fact') %}
    {% elif type.needs_fact %} {% do tightlift._refuse(key ~ '.fact', 'is required for type ' ~ metric.type ~ '.') %}
    {% elif not has_value and (type.needs_value or metric.where is none) %}
        {% do tightlift._refuse(key ~ '.value', 'is required where there is no fact.') %}
    {% endif %}

    {% if metric.value is not none and metric.value_sql is not none %}
        {% do tightlift._refuse(key ~ '.value_sql', 'stands in place of value; give one of them.') %}
    {% elif type.needs_value and not has_value %}
        {% do tightlift._refuse(key ~ '.value', 'is required for type ' ~ metric.type ~ '. To count events, use type: count.') %}
    {% elif metric.value is not none and metric.fact is none and metric.value in [metric.pre, metric.prediction] %}
        {% do tightlift._refuse(key, 'names its own value as pre or prediction, which must be known before assignment.') %}
    {% endif %}
    {% if tightlift._one_of(key ~ '.nulls', metric.nulls, ['zero', 'drop']) == 'drop' and metric.fact is not none %}
        {% do tightlift._refuse(key ~ '.nulls', 'applies only to a column of the assignments model.') %}
    {% endif %}

    {% set timed = metric.steps is not none or (metric.fact is not none and facts[metric.fact].timed) %}
    {% if metric.window is not none and not timed %}
        {% do tightlift._refuse(key ~ '.window', 'needs a fact, and a timestamp in both it and the assignments.') %}
    {% endif %}
    {% set window = tightlift._read_window(key ~ '.window', metric.window, type.is_always_closed) %}
    {% do metric.update({
        'timed': timed,
        'window': window,
        'cap': none if metric.cap is none else tightlift._read_cap(key ~ '.cap', metric.cap),
        'leaves_units_out': window.closed_only or metric.nulls == 'drop',
    }) %}
{% endmacro %}


{% macro _read_window(key, given, always_closed) %}
    {% set window = {'start_day': 0, 'end_day': none, 'closed_only': false} %}
    {% if given is not none %}
        {% set window = tightlift._with_defaults(key, given, window) %}
        {% do tightlift._flag(key ~ '.closed_only', window.closed_only) %}
        {% do window.update({'start_day': tightlift._number(key ~ '.start_day', window.start_day, at_least=0)}) %}
    {% endif %}
    {% do window.update({'closed_only': window.closed_only or always_closed}) %}
    {% if window.end_day is not none %}
        {% do window.update({'end_day': tightlift._number(key ~ '.end_day', window.end_day, above=window.start_day)}) %}
    {% elif window.closed_only %}
        {% do tightlift._refuse(key ~ '.end_day', 'is required, to tell whose window is over.') %}
    {% endif %}
    {{ return(window) }}
{% endmacro %}


{% macro _read_cap(key, given) %}
    {% set cap = tightlift._with_defaults(key, given, {'value': none, 'percentile': none}) %}
    {% if (cap.value is none) == (cap.percentile is none) %}
        {% do tightlift._refuse(key, 'needs either value or percentile.') %}
    {% elif cap.value is none %}
        {{ return(dict(cap, percentile=tightlift._number(key ~ '.percentile', cap.percentile, above=0, below=1))) }}
    {% endif %}
    {{ return(dict(cap, value=tightlift._number(key ~ '.value', cap.value))) }}
{% endmacro %}


{% macro _read_steps(key, given, facts) %}
    {% if given is string or given is mapping or given is not sequence or not given %}
        {% do tightlift._refuse(key, 'must be a list of {fact, where}.') %}
    {% endif %}
    {% set steps = [] %}
    {% for spec in given %}
        {% set step_key = key ~ '[' ~ loop.index0 ~ ']' %}
        {% set step = tightlift._with_defaults(step_key, spec, {'fact': none, 'where': none}, required=['fact']) %}
        {% do tightlift._texts(step_key, step, ['where']) %}
        {% if not facts[tightlift._one_of(step_key ~ '.fact', step.fact, facts, 'fact')].timed %}
            {% do tightlift._refuse(step_key ~ '.fact', 'needs a timestamp, as do the assignments, to put steps in order.') %}
        {% endif %}
        {% do steps.append(step) %}
    {% endfor %}
    {{ return(steps) }}
{% endmacro %}

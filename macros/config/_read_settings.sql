{% macro _read_settings() %}
    {% set variables, settings = tightlift._catalogue().variables, {} %}
    {% for name, variable in variables.items() %}
        {% set key = 'tightlift__' ~ name %}
        {% set given = var(key, none) %}
        {% if variable.takes_list and given is sequence and given is not string and given %}
            {% set given = tightlift._numbers(key, given, given | length, variable.bounds) %}
        {% elif given is not none and variable.bounds %}
            {% set given = tightlift._number(key, given, **variable.bounds) %}
        {% elif given is not none and variable.choices %} {% do tightlift._one_of(key, given, variable.choices) %}
        {% endif %}
        {% do settings.update({name: variable.default if given is none else given}) %}
    {% endfor %}

    {% set lookbacks = [settings.lookback_days] if settings.lookback_days is number else settings.lookback_days | unique | list %}
    {% do tightlift._within_limit('tightlift__lookback_days', lookbacks | length, 'lookbacks') %}
    {% if lookbacks | length > 1 and 0 in lookbacks %}
        {% do tightlift._refuse('tightlift__lookback_days', 'lists 0, which means no look-back, beside others.') %}
    {% endif %}
    {% do settings.update({
        'lookback_days': lookbacks[0], 'further_lookbacks': lookbacks[1:], 'longest_lookback': lookbacks | max,
    }) %}
    {% do tightlift._check_zone('tightlift__timezone', settings.timezone) %}
    {#- A look-back is of 24-hour days, so after a short day it begins on the day before. -#}
    {% do settings.update({'look_back_reach': settings.longest_lookback + (0 if settings.timezone == 'UTC' else 1)}) %}

    {% for name in ['experiments', 'history'] if settings[name] is not none %}
        {% set given = {'model': settings[name]} if settings[name] is string else settings[name] %}
        {% set table = tightlift._with_defaults('tightlift__' ~ name, given, {'model': none, 'source': none}) %}
        {% do tightlift._names_one_relation('tightlift__' ~ name, table) %}
        {% do settings.update({name: dict(table, key='tightlift__' ~ name)}) %}
    {% endfor %}

    {% do tightlift._flag('tightlift__stream_moments', settings.stream_moments) %}
    {% if settings.rebuild is not boolean %}
        {% do settings.update({'rebuild': tightlift._names('tightlift__rebuild', settings.rebuild)}) %}
    {% endif %}
    {% if settings.as_of is not none %}
        {% do settings.update({'as_of': tightlift._read_date('tightlift__as_of', settings.as_of)}) %}
    {% endif %}
    {{ return(settings) }}
{% endmacro %}


{% macro _read_date(key, value) %}
    {% set parts = modules.re.fullmatch('([12][0-9]{3})-([0-9]{2})-([0-9]{2})([ T][0-9:.]+(Z|[+]00:?00)?)?', value | string | trim) %}
    {% if parts and 1 <= parts[2] | int <= 12 %}
        {% set month_start = modules.datetime.date(parts[1] | int, parts[2] | int, 1) %}
        {% set date = month_start + modules.datetime.timedelta(days=parts[3] | int - 1) %}
        {% if date.month == month_start.month %} {{ return(date.isoformat()) }} {% endif %}
    {% endif %}
    {% do tightlift._refuse(key, "must be a date, such as 2026-03-04, not '" ~ value ~ "'.") %}
{% endmacro %}

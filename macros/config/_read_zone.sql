{#- Engines disagree about short names such as CET, so only a place's name, or UTC, is taken. -#}
{% macro _check_zone(key, zone) %}
    {% if zone != 'UTC' and not (zone is string and '/' in zone and zone in modules.pytz.all_timezones_set) %}
        {% do tightlift._refuse(
            key, "is '" ~ zone ~ "', which is no known time zone. Give UTC, or a name from the IANA database such as "
            ~ 'America/New_York or Europe/Paris. ' ~ tightlift._nearest(zone, modules.pytz.common_timezones)
        ) %}
    {% endif %}
{% endmacro %}


{% macro _check_table_zone(key, table) %}
    {% if table.timezone is not none and table.timestamp is none %}
        {% do tightlift._refuse(key ~ '.timezone', 'needs a timestamp, whose zone it gives.') %}
    {% elif table.timezone is not none %} {% do tightlift._check_zone(key ~ '.timezone', table.timezone) %}
    {% endif %}
{% endmacro %}

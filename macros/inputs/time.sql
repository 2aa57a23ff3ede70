{#-
    An instant travels as microseconds since 1970 in UTC, and a day as its number in the project's zone, so no session
    time zone can touch either. Gives the column with SQL for both, and its `stamp`: the time as the table has it.
-#}
{% macro time_column(table, spec) %}
    {% set column = tightlift.find_column(table, spec.timestamp, spec.key ~ '.timestamp', ['date', 'timestamp', 'instant'], 'a date or a timestamp') %}
    {% set stamp, project_zone = tightlift.as_micros(column), tightlift.project_zone() %}
    {% set zone = {'date': project_zone, 'instant': 'UTC'}.get(column.kind, spec.timezone or 'UTC') %}
    {% set micros = tightlift.instant_of(stamp, zone) %}
    {{ return(dict(column, stamp=stamp, micros=micros, day=tightlift.whole_days(stamp) if zone == project_zone else tightlift.day_of(micros))) }}
{% endmacro %}


{% macro as_micros(column) %}
    {{ return('cast(null as bigint)' if column.kind == 'empty' else tightlift.epoch_micros(column.sql, column.kind)) }}
{% endmacro %}


{% macro project_zone() %} {{ return(var('tightlift__timezone', none) or 'UTC') }} {% endmacro %}


{% macro micros_in(days) %} {{ return((days * 86400000000) | round | int) }} {% endmacro %}


{% macro whole_days(micros) -%}
    cast(floor(cast({{ micros }} as {{ tightlift.type_double() }}) / {{ tightlift.micros_in(1) }}) as bigint)
{%- endmacro %}


{% macro day_of(instant) %}
    {% set zone = tightlift.project_zone() %}
    {{ return(tightlift.whole_days(instant if zone == 'UTC' else tightlift.wall_time(instant, zone))) }}
{% endmacro %}


{#- The instant at which a day begins. -#}
{% macro midnight_of(day) %}
    {{ return(tightlift.instant_of('(' ~ day ~ ' * ' ~ tightlift.micros_in(1) ~ ')', tightlift.project_zone())) }}
{% endmacro %}


{#-
    The instant at which a zone's clocks show a time. Engines disagree about times that the clocks skip or show twice,
    so their own conversions are not used. Taking the larger of the offsets a day before and a day after reads both
    kinds with the offset from before the change.
-#}
{% macro instant_of(wall, zone) %}
    {% if zone == 'UTC' %} {{ return(wall) }} {% endif %}
    {% set day = tightlift.micros_in(1) %}
    {% set larger = 'greatest(' ~ tightlift._offset(wall ~ ' - ' ~ day, zone) ~ ', ' ~ tightlift._offset(wall ~ ' + ' ~ day, zone) ~ ')' %}
    {{ return('(' ~ wall ~ ' - ' ~ tightlift._offset(wall ~ ' - ' ~ larger, zone) ~ ')') }}
{% endmacro %}


{% macro _offset(instant, zone) %}
    {{ return('(' ~ tightlift.wall_time('(' ~ instant ~ ')', zone) ~ ' - (' ~ instant ~ '))') }}
{% endmacro %}

{#- Times travel as microseconds since 1970 and days as day numbers, so no session time zone can touch them. -#}
{% macro time_column(table, name, key) %}
    {% set column = tightlift.find_column(table, name, key, ['date', 'timestamp', 'instant'], 'a date or a timestamp') %}
    {{ return(dict(column, micros=tightlift.as_micros(column))) }}
{% endmacro %}


{% macro as_micros(column) %}
    {{ return('cast(null as bigint)' if column.kind == 'empty' else tightlift.epoch_micros(column.sql, column.kind)) }}
{% endmacro %}


{% macro micros_in(days) %} {{ return((days * 86400000000) | round | int) }} {% endmacro %}


{% macro day_of(micros) -%}
    cast(floor(cast({{ micros }} as {{ tightlift.type_double() }}) / {{ tightlift.micros_in(1) }}) as bigint)
{%- endmacro %}


{% macro start_of_day(micros) %}
    {{ return('(' ~ tightlift.day_of(micros) ~ ' * ' ~ tightlift.micros_in(1) ~ ')') }}
{% endmacro %}


{#- A filter on the raw column, which lets the engine skip partitions. A day of slack covers any time zone. -#}
{% macro roughly_between(column, first_day, last_day) %}
    {% if first_day is none or column.kind == 'empty' %} {{ return('1 = 0') }} {% endif %}
    {% set epoch, days = modules.datetime.date(1970, 1, 1), modules.datetime.timedelta %}
    {{ return(
        column.sql ~ " >= '" ~ (epoch + days(first_day - 1)) ~ "' and " ~ column.sql ~ " < '" ~ (epoch + days(last_day + 2)) ~ "'"
    ) }}
{% endmacro %}

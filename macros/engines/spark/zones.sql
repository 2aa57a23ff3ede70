{% macro spark__wall_time(instant, zone) %}
    {{ return('unix_micros(from_utc_timestamp(timestamp_micros(' ~ instant ~ '), ' ~ zone ~ '))') }}
{% endmacro %}

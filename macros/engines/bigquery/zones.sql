{% macro bigquery__wall_time(instant, zone) %}
    {{ return('unix_micros(timestamp(datetime(timestamp_micros(' ~ instant ~ '), ' ~ zone ~ "), 'UTC'))") }}
{% endmacro %}

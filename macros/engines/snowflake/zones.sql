{% macro snowflake__wall_time(instant, zone) %}
    {{ return("date_part(epoch_microsecond, convert_timezone('UTC', " ~ zone ~ ', to_timestamp_ntz(' ~ instant ~ ', 6)))') }}
{% endmacro %}

{% macro duckdb__wall_time(instant, zone) %}
    {{ return('epoch_us(timezone(' ~ zone ~ ', make_timestamptz(' ~ instant ~ ')))') }}
{% endmacro %}

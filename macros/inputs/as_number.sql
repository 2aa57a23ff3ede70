{% macro number_column(table, name, key) %}
    {{ return(tightlift.as_number(tightlift.find_column(
        table, name, key, ['integer', 'decimal', 'float', 'boolean'], 'numeric or boolean'
    ))) }}
{% endmacro %}


{#- A double. NaN, infinity and values whose squares would overflow become NULL. -#}
{% macro as_number(column) %}
    {% set double = tightlift.type_double() %}
    {% if column.kind == 'empty' %} {{ return('cast(null as ' ~ double ~ ')') }}
    {% elif column.kind == 'boolean' %} {{ return('cast(cast(' ~ column.sql ~ ' as integer) as ' ~ double ~ ')') }}
    {% endif %}
    {% set number = tightlift.any_as_double(column.sql) if column.kind == 'unknown' else 'cast(' ~ column.sql ~ ' as ' ~ double ~ ')' %}
    {{ return(number if column.kind == 'integer' else 'case when abs(' ~ number ~ ') < 1e100 then ' ~ number ~ ' end') }}
{% endmacro %}

{#- An id from id_column as SQL, which is NULL where a logger wrote a placeholder because it had no id. -#}
{% macro real_id(id) %}
    {% if not id.is_free_text %} {{ return(id.sql) }} {% endif %}
    {% set placeholders = [
        ' ', 'undefined', 'null', '(null)', 'none', 'nil', 'nan', 'n/a', '<na>', 'unknown', '(not set)', 'anonymous',
        '[object object]', '00000000-0000-0000-0000-000000000000', '0' * 32,
    ] %}
    {{ return('case when lower(' ~ id.sql ~ ") not in ('" ~ placeholders | join("', '") ~ "') then " ~ id.sql ~ ' end') }}
{% endmacro %}

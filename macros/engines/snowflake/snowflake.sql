{% macro snowflake__epoch_micros(expression, kind) %}
    {{ return('date_part(epoch_microsecond, ' ~ ('cast(' ~ expression ~ ' as timestamp_ntz)' if kind == 'date' else expression) ~ ')') }}
{% endmacro %}

{% macro snowflake__text_literal(text) %}
    {{ return(tightlift._backslash_literal(text)) }}
{% endmacro %}

{% macro snowflake__md5_number(text) %}
    {{ return('to_number(substr(md5(' ~ text ~ "), 1, 8), 'XXXXXXXX')") }}
{% endmacro %}

{% macro snowflake__row_hash(expressions) %}
    {{ return('abs(hash(' ~ expressions | join(', ') ~ '))') }}
{% endmacro %}

{% macro snowflake__replace_looks(relation, fresh) %}
    {{ return(tightlift._replace_looks_in_transaction(relation, fresh)) }}
{% endmacro %}

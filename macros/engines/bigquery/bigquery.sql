{% macro bigquery__engine_name() %} {{ return('bigquery') }} {% endmacro %}

{#- A cast would read a date or a datetime in the default time zone of the Google Cloud project. -#}
{% macro bigquery__epoch_micros(expression, kind) %}
    {% set instant = 'timestamp(' ~ expression ~ ", 'UTC')" if kind in ['date', 'timestamp'] else expression %}
    {{ return('unix_micros(' ~ instant ~ ')') }}
{% endmacro %}

{% macro bigquery__column_kind(type_name) %}
    {{ return('instant' if type_name == 'timestamp' else tightlift.default__column_kind(type_name)) }}
{% endmacro %}

{#- dbt-bigquery renames by a copy that it does not wait for, and then deletes the original. -#}
{% macro bigquery__rename_table(relation, renamed) %}
    {% do run_query('alter table ' ~ relation ~ ' rename to ' ~ tightlift.quote_name(renamed.identifier)) %}
    {% do adapter.cache_renamed(relation, renamed) %}
{% endmacro %}

{% macro bigquery__text_literal(text) %} {{ return(tightlift._quoted(text)) }} {% endmacro %}

{% macro bigquery__quote_name(name) %}
    {{ return('`' ~ name | replace('\\', '\\\\') | replace('`', '\\`') ~ '`') }}
{% endmacro %}

{% macro bigquery__md5_number(text) %}
    {{ return("cast('0x' || substr(to_hex(md5(" ~ text ~ ')), 1, 8) as int64)') }}
{% endmacro %}

{% macro bigquery__row_hash(expressions) %}
    {{ return('(farm_fingerprint(to_json_string(struct(' ~ expressions | join(', ') ~ '))) >> 1)') }}
{% endmacro %}

{#- BigQuery's exact percentile is not an aggregate. -#}
{% macro bigquery__percentile(expression, share) %}
    {{ return('approx_quantiles(' ~ expression ~ ', 10000)[offset(' ~ (share * 10000) | round | int ~ ')]') }}
{% endmacro %}

{% macro bigquery__select_values(names, rows) -%}
    select *
    from
        unnest(
            [
                {%- for row in rows %}
                    struct(
                        {% for literal in row %}
                            {{ literal }} as {{ names[loop.index0] }}{{ ', ' if not loop.last }}
                        {% endfor %}
                    ){{ ',' if not loop.last }}
                {%- endfor %}
            ]
        )
{%- endmacro %}

{#- BigQuery bills for what it scans, and history is read a few looks at a time. -#}
{% macro bigquery__create_history(relation, sql) %}
    {{ return('create table ' ~ relation ~ ' cluster by look, experiment_id as ' ~ sql) }}
{% endmacro %}

{% macro bigquery__replace_looks(relation, fresh) %}
    {{ return(tightlift._replace_looks_in_transaction(relation, fresh)) }}
{% endmacro %}

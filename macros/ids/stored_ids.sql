{#- Looks that version 0.1 stored may name a dominant unit. Its id is cleared, which changes no value and so no checksum. -#}
{% macro clear_stored_ids(moments) %}
    {% set holds_id = "statistic = 'dominant_unit' and other_feature is not null" %}
    {% if tightlift.may_have_rows(moments, holds_id) %}
        {% call statement('clear_stored_ids') %}
            {{ adapter.dispatch('clear_column', 'tightlift')(moments, 'other_feature', holds_id) }}
        {% endcall %}
    {% endif %}
{% endmacro %}


{% macro default__clear_column(history, column, condition) %}
    update {{ history }} set {{ column }} = null where {{ condition }}
{% endmacro %}


{#- Plain Spark cannot update rows, so the partitions of the looks that have such a row are written again. -#}
{% macro spark__clear_column(history, column, condition) %}
    {% do run_query('set spark.sql.sources.partitionOverwriteMode = dynamic') %}
    insert overwrite table {{ history }}
    select
    {%- for name in tightlift.column_names(history) %}
        {{ 'case when ' ~ condition ~ ' then null else ' ~ name ~ ' end as' if name == column }}
        {{ name }}{{ ',' if not loop.last }}
    {%- endfor %}
    from {{ history }}
    where look in (select look from {{ history }} where {{ condition }})
{% endmacro %}


{% macro databricks__clear_column(history, column, condition) %}
    {{ return(tightlift.default__clear_column(history, column, condition)) }}
{% endmacro %}

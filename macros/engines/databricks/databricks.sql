{% macro databricks__create_history(relation, sql) %}
    {{ return('create table ' ~ relation ~ ' using delta as ' ~ sql) }}
{% endmacro %}

{#- One atomic merge: a marker row for each look deletes what is stored, and the fresh rows match nothing. -#}
{% macro databricks__replace_looks(relation, fresh) %}
    {% set names = adapter.get_columns_in_relation(relation) | map(attribute='name') | list %}
    {% set sql %}
        merge into {{ relation }} as stored
        using (
            select *, false as is_marker from {{ fresh }}
            union all
            select *, true as is_marker from {{ fresh }}
            qualify row_number() over (partition by experiment_id, look order by look) = 1
        ) as fresh
        on fresh.is_marker and {{ tightlift.same('fresh', 'stored', ['experiment_id', 'look']) }}
        when matched then delete
        when not matched and not fresh.is_marker then
            insert ({{ names | join(', ') }}) values (fresh.{{ names | join(', fresh.') }})
    {% endset %}
    {{ return(sql) }}
{% endmacro %}

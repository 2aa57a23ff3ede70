{% macro create_history(relation, sql) %}
    {{ return(adapter.dispatch('create_history', 'tightlift')(relation, sql)) }}
{% endmacro %}

{% macro default__create_history(relation, sql) %}
    {{ return(get_create_table_as_sql(false, relation, sql)) }}
{% endmacro %}


{#- Lays a kept table out by the columns that runs look its rows up by, on an engine that bills for what it scans. -#}
{% macro looked_up_by(columns) %}
    {% if target.type == 'bigquery' %} {% do config(cluster_by=columns) %} {% endif %} {{ return('') }}
{% endmacro %}


{% macro rename_table(relation, renamed) %}
    {{ return(adapter.dispatch('rename_table', 'tightlift')(relation, renamed)) }}
{% endmacro %}

{% macro default__rename_table(relation, renamed) %} {% do adapter.rename_relation(relation, renamed) %} {% endmacro %}


{% macro column_names(relation) %}
    {{ return(adapter.get_columns_in_relation(relation) | map(attribute='name') | map('lower') | list) }}
{% endmacro %}


{#- A later format may have more columns. The rows that are already stored keep their values, and are NULL in these. -#}
{% macro add_new_columns(relation, fresh) %}
    {% set stored = tightlift.column_names(relation) %}
    {% for column in adapter.get_columns_in_relation(fresh) if column.name | lower not in stored %}
        {% do run_query('alter table ' ~ relation ~ ' add column ' ~ column.name ~ ' ' ~ column.dtype) %}
    {% endfor %}
{% endmacro %}


{% macro _fresh_looks(fresh) %}
    select distinct experiment_id, look {{ ', generation' if 'generation' in tightlift.column_names(fresh) }}
    from {{ fresh }}
{% endmacro %}


{#- A look's first generation replaces all that is stored of it. A later one is added beside the others. -#}
{% macro _is_replaced(fresh) %}
    {{ tightlift.same('fresh', 'stored', ['experiment_id', 'look']) }}
    {{ 'and (fresh.generation = 0 or fresh.generation = stored.generation)' if 'generation' in tightlift.column_names(fresh) }}
{% endmacro %}


{#- The match on the fresh rows implies this, but only constants let an engine skip the rest of the history. -#}
{% macro _among_looks_of(fresh) %}
    {% set looks = run_query('select distinct look from ' ~ fresh).columns[0].values() if tightlift.is_building() else [] %}
    {{ return('stored.look in (' ~ (looks | map('int') | sort or [-1]) | join(', ') ~ ')') }}
{% endmacro %}


{% macro delete_rows(relation, condition, is_history) %}
    {{ return(adapter.dispatch('delete_rows', 'tightlift')(relation, condition, is_history)) }}
{% endmacro %}

{% macro default__delete_rows(relation, condition, is_history) %}
    {% call statement('delete_rows') %} delete from {{ relation }} where {{ condition }}{% endcall %}
    {% do adapter.commit() %}
{% endmacro %}


{#- Statements that put the looks in `fresh` in place of the stored ones: all of them, or none. -#}
{% macro replace_looks(relation, fresh) %}
    {{ return(adapter.dispatch('replace_looks', 'tightlift')(relation, fresh)) }}
{% endmacro %}

{% macro default__replace_looks(relation, fresh) %}
    {% set sql %}
        delete from {{ relation }} as stored
        where {{ tightlift._among_looks_of(fresh) }} and exists (
            select 1 from ({{ tightlift._fresh_looks(fresh) }}) as fresh
            where {{ tightlift._is_replaced(fresh) }}
        );
        insert into {{ relation }} select {{ tightlift.column_names(relation) | join(', ') }} from {{ fresh }};
    {% endset %}
    {{ return(sql) }}
{% endmacro %}


{#- For engines on which dbt opens no transaction of its own. -#}
{% macro _replace_looks_in_transaction(relation, fresh) %}
    {{ return('begin transaction; ' ~ tightlift.default__replace_looks(relation, fresh) ~ ' commit;') }}
{% endmacro %}


{#- One atomic merge: a marker row for each look deletes what is stored, and the fresh rows match nothing. -#}
{% macro _replace_looks_by_merge(relation, fresh) %}
    {% set names = tightlift.column_names(relation) %}
    {% set sql %}
        merge into {{ relation }} as stored
        using (
            select *, false as is_marker from {{ fresh }}
            union all
            select *, true as is_marker from {{ fresh }}
            qualify row_number() over (partition by experiment_id, look order by look) = 1
        ) as fresh
        on fresh.is_marker and {{ tightlift._among_looks_of(fresh) }} and {{ tightlift._is_replaced(fresh) }}
        when matched then delete
        when not matched and not fresh.is_marker then
            insert ({{ names | join(', ') }}) values (fresh.{{ names | join(', fresh.') }})
    {% endset %}
    {{ return(sql) }}
{% endmacro %}

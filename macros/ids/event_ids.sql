{#- A table's id of one type, as {sql, kind}. -#}
{% macro id_of(table, spec, id_type) %}
    {% set key = spec.key ~ ('.ids.' ~ id_type if spec.get('names_id_types', true) else '.unit') %}
    {{ return(tightlift.id_column(table, spec.ids[id_type], key)) }}
{% endmacro %}


{% macro id_as_text(table, spec, id_type) %}
    {{ return('cast(' ~ tightlift.real_id(tightlift.id_of(table, spec, id_type)) ~ ' as ' ~ dbt.type_string() ~ ')') }}
{% endmacro %}


{#- The id by which an event reaches units of one type, and its type: their own if it has one, or else its first other. -#}
{% macro reaching_id(table, fact, unit_type) %}
    {% set route, ids, types = fact.routes[unit_type], [], [] %}
    {% for id_type in ([unit_type] if route.own else []) + route.linked | list %}
        {% do ids.append(tightlift.id_as_text(table, fact, id_type)) %}
        {% do types.append('when ' ~ ids[-1] ~ ' is not null then ' ~ tightlift.text_literal(id_type)) %}
    {% endfor %}
    {{ return({
        'id_type': 'case ' ~ types | join(' ') ~ ' end',
        'linked_id': 'coalesce(' ~ ids | join(', ') ~ ')' if ids | length > 1 else ids[0],
    }) }}
{% endmacro %}


{#- A query of a fact's rows that meet `condition`, once for each type of unit, with the id by which they reach it. -#}
{% macro rows_by_id(table, fact, columns, condition) %}
    {%- for unit_type in fact.routes %}
        select
            {{ tightlift.text_literal(unit_type) }} as unit_type,
            {{ tightlift.select_list(dict(columns, **tightlift.reaching_id(table, fact, unit_type))) }}
        from {{ table.relation }}
        where {{ condition }} {{ 'union all' if not loop.last }}
    {%- else %}
        select
            {{ tightlift.select_list(columns) }}
            {%- for name in ['unit_type', 'id_type', 'linked_id'] %}, {{ tightlift.text_literal('') }} as {{ name }}
            {%- endfor %}
        from {{ table.relation }}
        where 1 = 0 and {{ condition }}
    {%- endfor %}
{% endmacro %}


{#- A query of a fact's rows that meet `condition`, each with the unit that it counts for in every due experiment. -#}
{% macro events_by_owner(table, fact, columns, condition) %}
    select owners.experiment_number, owners.unit_id, owners.linked_by {{ tightlift.also(columns | list, 'logged') }}
    from ({{ tightlift.rows_by_id(table, fact, columns, condition) }}) as logged
    inner join
        {{ ref('int_tightlift__unit_ids') }} as owners
        on {{ tightlift.same('logged', 'owners', ['unit_type', 'id_type', 'linked_id']) }}
    where owners.is_owner
{% endmacro %}

{#- A row of (kept, slot, amount) for each entry of `amounts`, which maps slot numbers to SQL of one type. -#}
{% macro unpivot(source, kept, amounts) %}
    {{ return(adapter.dispatch('unpivot', 'tightlift')(source, kept, amounts)) }}
{% endmacro %}

{% macro default__unpivot(source, kept, amounts) %}
    select
        {{ kept | join(', ') }},
        slots.slot,
        case
            slots.slot {% for slot, amount in amounts.items() %} when {{ slot }} then {{ amount }} {% endfor %}
        end as amount
    from {{ source }}
    cross join ({{ tightlift.select_values(['slot'], amounts | batch(1) | list) }}) as slots
{% endmacro %}


{% macro select_values(names, rows) %}
    {{ return(adapter.dispatch('select_values', 'tightlift')(names, rows)) }}
{% endmacro %}

{% macro default__select_values(names, rows) -%}
    select *
    from
        (
            values {%- for row in rows %} ({{ row | join(', ') }}){{ ',' if not loop.last }} {%- endfor %}
        ) as literal_rows({{ names | join(', ') }})
{%- endmacro %}


{#- Follows the AS of a wide CTE that is read twice, so that each reading takes only its own columns and rows. -#}
{% macro not_materialized() %} {{ return(adapter.dispatch('not_materialized', 'tightlift')()) }} {% endmacro %}

{% macro default__not_materialized() %} {{ return('') }} {% endmacro %}

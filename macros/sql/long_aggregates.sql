{#-
    Any number of aggregates, as rows of (keys, slot, amount). `aggregates` maps a slot number to
    its SQL. They are computed as many at a time as the engine handles well.
-#}
{% macro long_aggregates(source, keys, aggregates) %}
    {% set double, queries = tightlift.type_double(), [] %}
    {% for chunk in aggregates | batch(tightlift.most_aggregates()) %}
        {% set amounts = {} %}
        {% set wide %}
            select {{ keys | join(', ') }}
            {%- for slot in chunk %},
                cast({{ aggregates[slot] }} as {{ double }}) as a{{ slot }}
                {%- do amounts.update({slot: 'a' ~ slot}) %}
            {%- endfor %}
            from {{ source }}
            group by {{ keys | join(', ') }}
        {% endset %}
        {% do queries.append(tightlift.unpivot('(' ~ wide ~ ') as wide', keys, amounts)) %}
    {% endfor %}
    {{ return(queries | join('\nunion all\n')) }}
{% endmacro %}

{#- Rows of (keys, slot, amount) for the count, each feature's sum, and the sum of each planned product. -#}
{% macro sums_of_products(grouped, plan) %}
    {% set keys = tightlift._catalogue().group_keys %}
    {% set is_wide = plan.shared | length * plan.places | length > 4 * tightlift.most_aggregates() %}
    {% set aggregates, pairs = {0: 'count(*)'}, plan.pairs | list %}
    {% for place in plan.places %}
        {% do aggregates.update({place: 'sum(z' ~ place ~ ')'}) %}
        {% for other in plan.shared if not is_wide %}
            {% do pairs.append((place, other) if place <= other else (other, place)) %}
        {% endfor %}
    {% endfor %}
    {% set radix = tightlift.pair_slot(1, 0) %}
    {% for one, other in pairs %}
        {% do aggregates.update({one * radix + other: 'sum(z' ~ one ~ ' * z' ~ other ~ ')'}) %}
    {% endfor %}

    {{ tightlift.long_aggregates(grouped, keys, aggregates) }}
    {% if is_wide %}
        union all
        {{ tightlift._shared_block(grouped, keys, plan) }}
    {% endif %}
{% endmacro %}


{#- One factor of each product is turned into rows, so that the SQL grows with the features and not with the pairs. -#}
{% macro _shared_block(grouped, keys, plan) %}
    {% set factors, aggregates, shared_columns = {}, {}, [] %}
    {% for place in plan.places %} {% do factors.update({place: 'z' ~ place}) %} {% endfor %}
    {% for place in plan.shared %}
        {% do aggregates.update({place: 'sum(factor * z' ~ place ~ ')'}) %} {% do shared_columns.append('z' ~ place) %}
    {% endfor %}
    {% set half_long %}
        (
            select {{ (keys + shared_columns) | join(', ') }}, slot as factor_place, amount as factor
            from ({{ tightlift.unpivot(grouped, keys + shared_columns, factors) }}) as unpivoted
        ) as half_long
    {% endset %}
    select
        {{ keys | join(', ') }},
        least(factor_place, slot) * {{ tightlift.pair_slot(1, 0) }} + greatest(factor_place, slot) as slot,
        amount
    from ({{ tightlift.long_aggregates(half_long, keys + ['factor_place'], aggregates) }}) as block
    where factor_place <= block.slot or factor_place not in ({{ plan.shared | join(', ') }})
{% endmacro %}


{% macro pair_slot(place, other_place) %}
    {{ return(place * tightlift._catalogue().pair_radix + other_place) }}
{% endmacro %}

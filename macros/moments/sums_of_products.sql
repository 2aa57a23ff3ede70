{#- The rows of int_tightlift__sums for these populations, each of which has the SQL of its `rows` and `products`. -#}
{% macro sums_query(populations, is_stamped=false) %}
    {% for population in populations %}
        {{ 'with' if loop.first else ',' }} {{ population.alias }} as ({{ population.rows }})
    {% endfor %}
    {% for population in populations %}
        select
            {{ tightlift.text_literal(population.name) }} as population,
            cast({{ tightlift.each_part() }} as integer) as part,
            products.*,
            cast(null as {{ dbt.type_string() }}) as run_id
        from ({{ population.products }}) as products {{ 'union all' if is_stamped or not loop.last }}
        {% endfor %} {{ tightlift._stamp_of_sums() if is_stamped }}
{% endmacro %}


{#- Only the last part has the stamp, so that a table which a killed run left unfinished has none. -#}
{% macro _stamp_of_sums() %}
    {% set columns, types = {}, dict.fromkeys(['part', 'period', 'fold', 'slot'], 'integer') %}
    {% do types.update({'look': 'bigint', 'amount': tightlift.type_double()}) %}
    {% for name in ['population', 'part'] + tightlift._catalogue().group_keys + ['slot', 'amount'] %}
        {% do columns.update({name: 'cast(null as ' ~ types.get(name, dbt.type_string()) ~ ')'}) %}
    {% endfor %}
    select {{ tightlift.select_list(columns) }}, given.run_id
    from {{ ref('stg_tightlift__settings') }} as given
    where {{ tightlift.each_part() }} = ({{ tightlift.last_part() }})
{% endmacro %}


{#- Rows of (keys, slot, amount) for the count, each feature's sum, and the sum of each planned product. -#}
{% macro sums_of_products(grouped, plan) %}
    {% set keys = tightlift._catalogue().group_keys %}
    {% set is_wide = plan.shared | length * plan.places | length > 4 * tightlift.most_aggregates() %}
    {% set aggregates = {0: 'count(*)'} %}
    {% for place in plan.places %} {% do aggregates.update({place: 'sum(z' ~ place ~ ')'}) %} {% endfor %}
    {% for slot, (one, other) in tightlift.pairs_by_slot(plan.pairs, plan.places, [] if is_wide else plan.shared).items() %}
        {% do aggregates.update({slot: 'sum(z' ~ one ~ ' * z' ~ other ~ ')'}) %}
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


{#- The listed `pairs`, and each of `places` with each of `shared`, the lower place first. -#}
{% macro pairs_by_slot(pairs, places, shared) %}
    {% set radix, every, found = tightlift.pair_slot(1, 0), pairs | list, {} %}
    {% for place in places %}
        {% for other in shared %}
            {% do every.append((place, other) if place <= other else (other, place)) %}
        {% endfor %}
    {% endfor %}
    {% for one, other in every %} {% do found.update({one * radix + other: (one, other)}) %} {% endfor %}
    {{ return(found) }}
{% endmacro %}


{% macro pair_slot(place, other_place) %}
    {{ return(place * tightlift._catalogue().pair_radix + other_place) }}
{% endmacro %}

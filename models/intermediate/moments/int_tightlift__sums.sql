{{ tightlift.materialize_as('tightlift_steps') }}

{% set settings, populations = tightlift.settings(), [] %}
{% for plan in tightlift.moment_plans(settings) | rejectattr('is_streamed') %}
    {% do populations.append({
        'name': plan.population.name,
        'alias': 'grouped' ~ loop.index,
        'rows': tightlift.grouped_rows(settings, plan),
        'products': tightlift.sums_of_products('grouped' ~ loop.index, plan),
    }) %}
{% endfor %}

{% for batch in tightlift.in_statements(populations) %}
    with
    {% for population in batch %}
        {{ population.alias }} as (
            {{ population.rows }}
        ),
    {% endfor %}

    sums as (
        {% for population in batch %}
            select
                {{ tightlift.text_literal(population.name) }} as population,
                {{ tightlift.each_part() }} as part,
                products.*
            from ({{ population.products }}) as products
            {{ 'union all' if not loop.last or target.type == 'duckdb' }}
        {% endfor %}
        {% if target.type == 'duckdb' %}
            select * from {{ ref('int_tightlift__streamed_sums') }}
            where part = {{ tightlift.each_part() }}
        {% endif %}
    )

    -- Place 0 is the constant 1, so (0, 0) is the count and (0, p) is the sum of feature p.
    select
        part,
        experiment_id,
        look,
        population,
        segment,
        segment_value,
        period,
        variant,
        fold,
        amount,
        cast(floor(slot / {{ tightlift.pair_slot(1, 0) }}.0) as integer) as place,
        cast(mod(slot, {{ tightlift.pair_slot(1, 0) }}) as integer) as other_place
    from sums
    {{ tightlift.next_batch() if not loop.last }}
{% endfor %}

{{ tightlift.materialize_as('tightlift_steps') }}

{% set settings, streamed = tightlift.settings(), [] %}
{% set is_one_pass = tightlift.one_pass_plan(settings) is not none %}
{% set in_sql = [tightlift.sums_of_first_pass(settings)] if is_one_pass else [] %}
{% set unit_values = tightlift.values_to_read_again(settings) if is_one_pass else tightlift.unit_values(settings) %}
{% set plans = tightlift.moment_plans(settings, tightlift.indicator_places(settings)) if unit_values else [] %}

{% for plan in plans %}
    {% set alias = 'grouped' ~ loop.index %}
    {% set population = {
        'name': plan.population.name,
        'alias': alias,
        'rows': tightlift.grouped_rows(settings, plan, unit_values),
        'products': tightlift.sums_of_products(alias, plan),
    } %}
    {% do streamed.append((plan, population)) if plan.is_streamed else in_sql.append(population) %}
{% endfor %}

{% for populations in tightlift.in_statements(in_sql) %}
    {{ tightlift.next_batch() if not loop.first }}
    {{ tightlift.sums_query(populations, is_stamped=loop.last) }}
{% endfor %}

{% for plan, population in streamed %}
    {% set given = dict(plan, population=population.name, part=tightlift.each_part(), rows_sql=population.rows) %}
    {{ tightlift.next_query(streamed=given) }}
    {{ tightlift.sums_query([population]) }}
{% endfor %}

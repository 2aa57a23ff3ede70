{{ tightlift.materialize_as('tightlift_steps') }}

{% set settings, in_sql, streamed = tightlift.settings(), [], [] %}
{% set unit_values = tightlift.unit_values(settings) %}
{% for plan in tightlift.moment_plans(settings) %}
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

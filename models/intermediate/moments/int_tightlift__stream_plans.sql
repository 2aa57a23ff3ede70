{{ config(enabled=target.type == 'duckdb') }}

{% set settings = tightlift.settings() %}
{% set rows = [] %}
{% for plan in tightlift.moment_plans(settings) %}
    {#- Built for every plan, so that dbt sees its refs even where only the data makes a plan wide. #}
    {% set grouped = '(' ~ tightlift.grouped_rows(settings, plan) ~ ') as grouped' %}
    {% if plan.is_streamed %}
        {% do rows.append([tojson(dict(
            plan, population=plan.population.name, rows_sql=grouped, in_sql=tightlift.sums_of_products(grouped, plan)
        ))]) %}
    {% endif %}
{% endfor %}

-- The populations whose products are so many that BLAS multiplies them quicker than SQL does.
select plan from ({{ tightlift.literal_rows(['plan'], rows + [['']]) }}) as streamed
where plan != ''

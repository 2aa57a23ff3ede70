{% set settings = tightlift.settings() %}
{% set queries = tightlift.daily_totals(settings) %}
{% set caps = tightlift.percentile_caps(settings) %}
{{ tightlift.view_or_table(settings.features | length, characters_each=80, pays=queries or caps) }}

with units as (
    select * from {{ ref('int_tightlift__units') }}
),

{% for query in queries %}
    -- A running total holds from its day until the unit's next, so each look takes one row of it.
    {{ query.alias }} as (
        select
            totals.experiment_number,
            totals.unit_id,
            looks.look
            {{ tightlift.also(query.columns, 'totals') }}
        from ({{ tightlift.running_totals(query) }}) as totals
        inner join {{ ref('int_tightlift__looks') }} as looks on totals.experiment_number = looks.experiment_number
        where totals.on_day <= looks.look_day and looks.look_day < totals.next_day
    ),
{% endfor %}

unit_looks as (
    select
        units.*,
        looks.look,
        looks.look_day
    from units
    inner join {{ ref('int_tightlift__looks') }} as looks on units.experiment_number = looks.experiment_number
    where {{ tightlift.counts_at('units', 'looks.look_day') }}
),

uncapped as (
    select {{ tightlift.select_list(tightlift.unit_values(settings, queries)) }}
    from unit_looks
    {% for query in queries %}
        left join {{ query.alias }}
            on {{ tightlift.same('unit_looks', query.alias, ['experiment_number', 'unit_id', 'look']) }}
    {% endfor %}
)

{% if caps %}
    , caps as (  -- noqa: LT04
        select
            experiment_id,
            look,
            {{ tightlift.select_list(caps) }}
        from uncapped
        group by experiment_id, look
    )
{% endif %}

select {{ tightlift.select_list(tightlift.capped_values(settings, queries)) }}
from uncapped
{% if caps %}
    inner join caps on {{ tightlift.same('uncapped', 'caps', ['experiment_id', 'look']) }}
{% endif %}

{% set settings = tightlift.settings() %}
{% set design = tightlift.design(settings) %}
{{ tightlift.view_or_table(tightlift.feature_places(settings).size, characters_each=100, pays=settings.needs_fits) }}

with shifts as (
    select
        experiment_id,
        look
        {{ tightlift.also(design.shifts) }}
    from {{ ref('int_tightlift__features') }}
    group by experiment_id, look
)

select
    unit_values.experiment_id,
    unit_values.look,
    unit_values.part,
    unit_values.period,
    unit_values.variant,
    unit_values.cluster_id,
    unit_values.bucket
    {{ tightlift.also(tightlift.label_columns(settings), 'unit_values') }}
    {{ tightlift.also(design.columns) }}
from {{ ref('int_tightlift__unit_values') }} as unit_values
inner join shifts on {{ tightlift.same('unit_values', 'shifts', ['experiment_id', 'look']) }}
{% for number in design.dimensions %}
    left join {{ ref('int_tightlift__levels') }} as levels{{ number }}
        on
            {{ tightlift.same('unit_values', 'levels' ~ number, ['experiment_id', 'look']) }}
            and unit_values.label{{ number }} = levels{{ number }}.level_name
            and levels{{ number }}.label_number = {{ number }}
{% endfor %}

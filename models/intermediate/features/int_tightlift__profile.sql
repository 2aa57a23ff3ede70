{% set settings = tightlift.settings() %}
{% set measures = tightlift.profile_measures(settings) %}

with amounts as (
    {{ tightlift.long_aggregates(
        ref('int_tightlift__unit_values'), ['experiment_id', 'look', 'variant'], measures.aggregates
    ) }}
),

slots as (
    {{ tightlift.literal_rows(['slot', 'feature', 'measure'], measures.slots) }}
)

select
    amounts.experiment_id,
    amounts.look,
    amounts.variant,
    slots.feature,
    slots.measure,
    amounts.amount
from amounts
inner join slots on amounts.slot = slots.slot

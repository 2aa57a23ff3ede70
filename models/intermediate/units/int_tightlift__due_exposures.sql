{% set settings = tightlift.settings() %}
{% set due = tightlift.due_experiments() %}
{{ tightlift.view_or_table(tightlift.unit_columns(settings) | length, characters_each=55) }}

with due_experiments as (
    {{ tightlift.due_spans() }}
)

select
    due_experiments.experiment_number,
    {{ tightlift.respelled_variant(due, 'due_experiments.experiment_number', 'exposures.variant') }} as variant
    {{ tightlift.also(tightlift.unit_columns(settings) | reject('eq', 'variant') | list, 'exposures') }}
from {{ tightlift.exposures_and_audience(settings, due) }} as exposures
inner join due_experiments on lower(exposures.experiment_id) = due_experiments.experiment_key
where
    {{ 'exposures.exposed_day >= ' ~ due | map(attribute='first_day') | min if due else '1 = 1' }}
    and exposures.exposed_day between due_experiments.first_day and due_experiments.last_look_day
    and exposures.exposed_at >= due_experiments.opens_at
    and exposures.exposed_at < due_experiments.closes_at
    and {{ tightlift.all_present(tightlift.identifying_columns(settings.assignments), 'exposures') }}

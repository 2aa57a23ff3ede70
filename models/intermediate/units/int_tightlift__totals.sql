{% set settings = tightlift.settings() %}
{{ config(enabled=settings.used_facts | length > 0) }}
{{ tightlift.materialize_as('tightlift_steps') }}

{# On Postgres this model and the looks both drop the view of the units' values, so they must not run side by side. #}
{% do ref('int_tightlift__looks') if settings.assignments.timestamp %}

{% set due = tightlift.due_experiments() %}
{% set facts = tightlift.open_facts(settings, due) %}
{% for batch in tightlift.batch_numbers(due) if settings.used_facts %}
    {{ tightlift.totals_batch(settings, facts, due, batch) }}
    {{ tightlift.next_batch() if not loop.last }}
{% endfor %}

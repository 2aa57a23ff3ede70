{% set settings = tightlift.settings() %}

select
    {{ tightlift.text_literal('') }} as fact,
    {{ tightlift.text_literal('') }} as clock,
    cast(null as bigint) as first_day,
    cast(null as bigint) as unusable_rows
{{ tightlift.from_nothing() }}
{% if settings.assignments.timestamp %}
    union all
    {{ tightlift.input_summary(settings.assignments, '') }}
{% endif %}
{% for name, fact in tightlift.used_facts(settings).items() %}
    union all
    {{ tightlift.input_summary(fact if fact.timed else dict(fact, timestamp=none), name) }}
{% endfor %}

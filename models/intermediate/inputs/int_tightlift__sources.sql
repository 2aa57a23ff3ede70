{% set settings = tightlift.settings() %}

select
    {{ tightlift.text_literal('') }} as fact,
    {{ tightlift.text_literal('') }} as clock,
    {% for name in ['first_day', 'unusable_rows', 'stamped', 'at_midnight', 'an_hour_before', 'on_the_hour'] %}
        cast(null as bigint) as {{ name }},
    {% endfor %}
    cast(null as bigint) as spread
{{ tightlift.from_nothing() }}
{% if settings.assignments.timestamp %}
    union all
    {{ tightlift.input_summary(settings.assignments, '') }}
{% endif %}
{% for name, fact in tightlift.used_facts(settings).items() %}
    union all
    {{ tightlift.input_summary(fact if fact.timed else dict(fact, timestamp=none), name) }}
{% endfor %}

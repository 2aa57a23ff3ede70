{% set settings = tightlift.settings() %}
{% set first, last = tightlift.checked_days() %}

select
    {{ tightlift.text_literal('') }} as source_name,
    {{ tightlift.text_literal('') }} as experiment_key,
    cast(null as bigint) as on_day,
    {{ tightlift.text_literal('') }} as measure,
    {{ tightlift.double('null') }} as amount
from {{ tightlift.no_rows() }}
{% if settings.assignments.timestamp %}
    union all
    {{ tightlift.exposures_census(settings, first, last) }}
{% endif %}
{% for fact in tightlift.used_facts(settings).values() %}
    union all
    {{ tightlift.fact_census(settings, fact, first, last) }}
{% endfor %}

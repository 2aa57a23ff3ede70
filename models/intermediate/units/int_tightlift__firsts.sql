{% set settings = tightlift.settings() %}
{% set features = tightlift.firsts_features(settings) %}
{% set due = tightlift.due_experiments() %}
{% set facts = tightlift.unread_facts(settings, due) %}
{{ config(enabled=features | length > 0) }}

with units as (
    {{ tightlift.units_with_spans() }}
),

kept as (
    {{ tightlift.due_kept_firsts(settings, due) }}
)

{% for feature in features %}
    select
        {{ feature.place }} as place,
        firsts.*
    from ({{ tightlift[tightlift._type_of(feature.metric).firsts_macro](settings, facts, feature, due) }}) as firsts
    {{ 'union all' if not loop.last }}
{% endfor %}

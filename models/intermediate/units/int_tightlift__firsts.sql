{% set settings = tightlift.settings() %}
{% set features = tightlift.firsts_features(settings) %}
{% set due = tightlift.due_experiments() %}
{% set facts = tightlift.unread_facts(settings, due) %}
{{ config(enabled=features | length > 0) }}
{{ tightlift.materialize_as('tightlift_steps') }}

{% set units, kept, queries = tightlift.units_with_spans(), tightlift.due_kept_firsts(settings, due), [] %}
{% for feature in features %}
    {% set firsts = tightlift[tightlift._type_of(feature.metric).firsts_macro](settings, facts, feature, due) %}
    {% do queries.append('select ' ~ feature.place ~ ' as place, firsts.* from (' ~ firsts ~ ') as firsts') %}
{% endfor %}

{% for batch in tightlift.in_statements(queries, beside=units ~ kept) %}
    with units as (
        {{ units }}
    ),

    kept as (
        {{ kept }}
    )

    {{ batch | join('\nunion all\n') }}
    {{ tightlift.next_batch() if not loop.last }}
{% endfor %}

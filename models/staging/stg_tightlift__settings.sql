{% set settings = tightlift.settings() %}
{% set digest = tightlift.vars_digest() %}

{# A BigQuery project may turn every model's meta into labels, which hold 63 characters at most. #}
{{ config(meta={'vars': digest} if target.type == 'bigquery' else {'vars': digest, 'settings': tojson(settings)}) }}
{% do tightlift.advise_on_vars(settings) %}

-- Python models cannot read vars, so the checked settings travel through this table.
select
    {{ tightlift.text_literal(tightlift.settings_json(settings)) }} as settings,
    {{ tightlift.text_literal(digest) }} as vars_digest,
    {{ tightlift.text_literal(invocation_id) }} as run_id,
    {{ tightlift.text_literal(tightlift.home_of_history()) }} as home

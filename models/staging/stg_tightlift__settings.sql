{% set settings = tightlift.settings() %}
{{ config(meta=tightlift.settings_meta(settings)) }}
{% do tightlift.advise_on_vars(settings) %}

-- Python models cannot read vars, so the checked settings travel through this table.
select
    {{ tightlift.text_literal(tightlift.settings_json(settings)) }} as settings,
    {{ tightlift.text_literal(tightlift.vars_digest()) }} as vars_digest,
    {{ tightlift.text_literal(invocation_id) }} as run_id,
    {{ tightlift.text_literal(tightlift.home_of_history()) }} as home

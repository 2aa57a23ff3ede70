{% set digest = tightlift.settings_digest(tightlift.settings()) %}
{{ config(meta={'vars': digest}) }}

-- Python models cannot read vars, so the checked settings travel through this table.
select
    {{ tightlift.text_literal(tightlift.settings_json()) }} as settings,
    {{ tightlift.text_literal(digest) }} as vars_digest,
    {{ tightlift.text_literal(invocation_id) }} as run_id,
    {{ tightlift.text_literal(tightlift.home_of_history()) }} as home

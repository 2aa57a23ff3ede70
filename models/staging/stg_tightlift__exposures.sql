{% set settings = tightlift.settings() %}
{{ tightlift.view_or_table(tightlift.unit_columns(settings) | length, characters_each=160) }}
{% do ref('int_tightlift__user_sql') %}
{% set table = tightlift.open_table(settings.assignments) if settings.assignments.name else none %}

select {{ tightlift.select_list(tightlift.exposure_columns(settings, table)) }}
{% if table %}
    from {{ table.relation }}
    where {{ tightlift.user_sql(settings.assignments.where) }}
{% else %}
    {{ tightlift.from_nothing() }}
{% endif %}

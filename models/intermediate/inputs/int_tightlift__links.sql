{% set settings = tightlift.settings() %}
{{ config(enabled=settings.id_chains | length > 0) }}
{% do ref('int_tightlift__user_sql') %}

{% for chain in settings.id_chains %}
    {{ tightlift.links_along(settings, chain) }}
    {{ 'union all' if not loop.last }}
{% endfor %}

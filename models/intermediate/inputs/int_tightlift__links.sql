{% set settings = tightlift.settings() %}
{{ config(enabled=settings.id_chains | length > 0) }}
{#- That model tries each `where` first, and can name a faulty one. #}
{% do ref('int_tightlift__experiments') %}

{% for chain in settings.id_chains %}
    {{ tightlift.links_along(settings, chain) }}
    {{ 'union all' if not loop.last }}
{% endfor %}

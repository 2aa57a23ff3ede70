{% set settings = tightlift.settings() %}
{% set characters_each = 100 + (25 * settings.looks_per_batch if settings.used_facts else 0) %}
{{ config(enabled=settings.has_unit_models) }}
{{ tightlift.view_or_table(settings.features | length, characters_each, pays=tightlift.percentile_caps(settings)) }}

{{ tightlift.unit_values_query(settings) }}

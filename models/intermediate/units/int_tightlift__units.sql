{% set settings = tightlift.settings() %}
{% set columns, tables = tightlift.unit_columns(settings) | length, settings.assignment_tables | length %}
{{ config(enabled=settings.has_unit_models) }}
{{ tightlift.view_or_table(columns, 185 + 160 * tables, pays=settings.used_facts or settings.keeps_units) }}

{{ tightlift.units_query(settings) }}

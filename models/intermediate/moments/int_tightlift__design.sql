{% set settings = tightlift.settings() %}
{% set places = range(1, settings.features | length + 1) | list + tightlift.indicator_places(settings) %}
{{ tightlift.view_or_table(tightlift.feature_places(settings).size, characters_each=100, pays=settings.needs_fits) }}

{{ tightlift.design(settings, tightlift.unit_values(settings), places) }}

{#- The design's columns z<place>: features minus their shift, with gaps filled, then the indicators. -#}
{% macro design(settings) %}
    {% set places, per_dimension = tightlift.feature_places(settings), settings.limits.dimension_levels %}
    {% set shifts, columns, dimensions = [], [], [] %}

    {% for feature in settings.features.values() %}
        {% set place, value = feature.place, 'unit_values.' ~ feature.alias %}
        {% do shifts.append('max(case when place = ' ~ place ~ ' then shift end) as s' ~ place) %}
        {% if feature.from_events or (feature.role == 'outcome' and feature.metric.leaves_units_out) %}
            {% set shifted = value ~ ' - shifts.s' ~ place %}
        {% elif tightlift.is_zero_filled(feature) %} {% set shifted = 'coalesce(' ~ value ~ ', 0) - shifts.s' ~ place %}
        {% else %} {% set shifted = 'coalesce(' ~ value ~ ' - shifts.s' ~ place ~ ', 0)' %}
        {% endif %}
        {% do columns.append(shifted ~ ' as z' ~ place) %}
    {% endfor %}

    {% if settings.labels %}
        {% do ref('int_tightlift__levels') %}  {#- an edge that only the data would otherwise reveal -#}
    {% endif %}
    {% for place in tightlift.indicator_places(settings) %}
        {% if place <= places.levels %} {% set holds = 'unit_values.x' ~ (place - places.missing) ~ ' is null' %}
        {% else %}
            {% set number = (place - places.levels - 1) // per_dimension + 1 %}
            {% set holds = 'levels' ~ number ~ '.level_rank = ' ~ ((place - places.levels - 1) % per_dimension + 1) %}
            {% do dimensions.append(number) %}
        {% endif %}
        {% do columns.append(tightlift.double('case when ' ~ holds ~ ' then 1 else 0 end') ~ ' as z' ~ place) %}
    {% endfor %}
    {{ return({'shifts': shifts, 'columns': columns, 'dimensions': dimensions | unique | list}) }}
{% endmacro %}

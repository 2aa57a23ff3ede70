{#- Where the numbers of the features that depend on the data begin, after the declared ones. -#}
{% macro feature_places(settings) %}
    {% set declared = settings.features | length %}
    {% set levels = settings.assignments.dimensions | length * settings.limits.dimension_levels %}
    {{ return({'missing': declared, 'levels': 2 * declared, 'size': 2 * declared + levels + 1}) }}
{% endmacro %}


{#- The first row matches no feature, and keeps the list from being empty. -#}
{% macro declared_features(settings) %}
    {% set rows = [[0, '(none)', '', 0]] %}
    {% for feature in settings.features.values() %}
        {% do rows.append([feature.place, feature.name, feature.role, tightlift.is_zero_filled(feature) | int]) %}
    {% endfor %}
    {{ return(rows) }}
{% endmacro %}


{% macro is_zero_filled(feature) %}
    {{ return(feature.role in ['outcome', 'trigger'] and not feature.metric.leaves_units_out) }}
{% endmacro %}


{% macro is_mean_filled(feature) %}
    {{ return(not feature.from_events and feature.role not in ['outcome', 'trigger']) }}
{% endmacro %}


{#- The places of the missing-value and level indicators that some due look has. -#}
{% macro indicator_places(settings) %}
    {% set shifts, places = tightlift.shifts(), tightlift.feature_places(settings) %}
    {% if not (tightlift.is_building() and settings.needs_regression) %} {{ return([]) }} {% endif %}
    {% set found = run_query(
        'select distinct place from ' ~ shifts ~ ' as shifts where place > ' ~ places.missing ~ ' and place < ' ~ places.size
    ).columns[0].values() | map('int') | sort %}
    {% do tightlift._within_limit('tightlift__assignments (with metrics and indicators)', found | length + places.missing, 'columns') %}
    {{ return(found) }}
{% endmacro %}


{% macro in_experiment_features(settings) %}
    {% set options, features = settings.in_experiment or {'candidates': [], 'trusted': []}, [] %}
    {% for name in (options.candidates + options.trusted) | unique(true) %}
        {% do features.append(settings.features['value:' ~ name]) %}
    {% endfor %}
    {{ return(features) }}
{% endmacro %}

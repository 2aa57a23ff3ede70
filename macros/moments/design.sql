{#- The units' values with a column z<place> for each of `places`: a feature minus its shift, or an indicator. -#}
{% macro design(settings, unit_values, places) %}
    {% set features, starts = settings.features.values() | list, tightlift.feature_places(settings) %}
    {% set per_dimension, shifts, columns, dimensions = settings.limits.dimension_levels, [], [], [] %}
    {% for place in places if place < starts.size %}
        {% if place <= starts.missing %}
            {% do shifts.append('max(case when place = ' ~ place ~ ' then shift end) as s' ~ place) %}
            {% set column = tightlift._shifted(features[place - 1]) %}
        {% elif place <= starts.levels %}
            {% set column = tightlift._indicator('unit_values.x' ~ (place - starts.missing) ~ ' is null') %}
        {% else %}
            {% set number, rank = (place - starts.levels - 1) // per_dimension + 1, (place - starts.levels - 1) % per_dimension + 1 %}
            {% set column = tightlift._indicator('levels' ~ number ~ '.level_rank = ' ~ rank) %}
            {% do dimensions.append(number) %}
        {% endif %}
        {% do columns.append(column ~ ' as z' ~ place) %}
    {% endfor %}
    {#- dbt must see this ref as it parses, before the data can say which levels there are. -#}
    {% set levels = ref('int_tightlift__levels') if settings.labels %}

    select
        unit_values.experiment_id
        {{ tightlift.also(['look', 'part', 'period', 'variant', 'cluster_id', 'bucket'] + tightlift.label_columns(settings), 'unit_values') }}
        {{ tightlift.also(columns) }}
    from {{ unit_values }} as unit_values
    inner join
        (
            select experiment_id, look {{ tightlift.also(shifts) }}
            from {{ tightlift.shifts() }} as given
            group by experiment_id, look
        ) as shifts
        on {{ tightlift.same('unit_values', 'shifts', ['experiment_id', 'look']) }}
    {%- for number in dimensions | unique %}
        left join
            {{ levels }} as levels{{ number }}
            on {{ tightlift.same('unit_values', 'levels' ~ number, ['experiment_id', 'look']) }}
            and unit_values.label{{ number }} = levels{{ number }}.level_name
            and levels{{ number }}.label_number = {{ number }}
    {%- endfor %}
{% endmacro %}


{#- A gap in an outcome is a zero, or leaves the unit out. A gap in a covariate is filled with its mean. -#}
{% macro _shifted(feature) %}
    {% set value, shift = 'unit_values.' ~ feature.alias, 'shifts.s' ~ feature.place %}
    {% if tightlift.is_mean_filled(feature) %} {{ return('coalesce(' ~ value ~ ' - ' ~ shift ~ ', 0)') }} {% endif %}
    {% set has_gaps_to_fill = tightlift.is_zero_filled(feature) and not feature.from_events %}
    {{ return(('coalesce(' ~ value ~ ', 0)' if has_gaps_to_fill else value) ~ ' - ' ~ shift) }}
{% endmacro %}


{% macro _indicator(condition) %}
    {{ return(tightlift.double('case when ' ~ condition ~ ' then 1 else 0 end')) }}
{% endmacro %}

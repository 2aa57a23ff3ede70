{#- A unit's columns at a look. An outcome is NULL where the unit's window is still open. -#}
{% macro unit_values(settings, due) %}
    {% set columns = {} %}
    {% for name in tightlift._described_by(settings) %}
        {% do columns.update({name: ('looks.' if name in ['experiment_id', 'look', 'part'] else 'units.') ~ name}) %}
    {% endfor %}
    {% for fact in tightlift.used_facts(settings).values() %}
        {% do columns.update({'in_' ~ fact.alias: '(units.' ~ tightlift.seen_column(fact) ~ ' <= looks.look_day)'}) %}
    {% endfor %}

    {% for feature in settings.features.values() %}
        {% set value = tightlift.total_at(feature, 'units', 'looks.slot', due) %}
        {% if feature.from_events %}
            {% set metric = feature.metric %}
            {% set is_yes_or_no = tightlift._type_of(metric).is_yes_or_no %}
            {% set value = tightlift.double('case when ' ~ value ~ ' > 0 then 1 else 0 end' if is_yes_or_no else 'coalesce(' ~ value ~ ', 0)') %}
            {% if metric.window.closed_only and feature.span == 'during' %}
                {% set window_ends_at = 'units.exposed_at + ' ~ tightlift.micros_in(metric.window.end_day) %}
                {% set value = 'case when ' ~ window_ends_at ~ ' <= looks.sees_until then ' ~ value ~ ' end' %}
            {% endif %}
        {% endif %}
        {% do columns.update({feature.alias: value}) %}
    {% endfor %}
    {{ return(columns) }}
{% endmacro %}


{% macro _described_by(settings) %}
    {{ return(
        ['experiment_id', 'look', 'part', 'period', 'variant', 'unit_id', 'cluster_id', 'bucket'] + tightlift.label_columns(settings)
    ) }}
{% endmacro %}

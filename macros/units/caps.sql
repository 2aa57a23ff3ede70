{#- Zeros are left out, or a rare purchase would be capped at nothing. -#}
{% macro percentile_caps(settings) %}
    {% set caps = {} %}
    {% for feature in settings.features.values() if 'metric' in feature and feature.metric.cap and feature.metric.cap.percentile %}
        {% do caps.update({feature.alias: ('nullif(' ~ feature.alias ~ ', 0)', feature.metric.cap.percentile)}) %}
    {% endfor %}
    {{ return(caps) }}
{% endmacro %}


{% macro capped_values(settings) %}
    {% set columns = {} %}
    {% for name in tightlift._described_by(settings) %} {% do columns.update({name: 'uncapped.' ~ name}) %} {% endfor %}
    {% for fact in tightlift.used_facts(settings).values() %}
        {% do columns.update({'in_' ~ fact.alias: 'uncapped.in_' ~ fact.alias}) %}
    {% endfor %}
    {% for feature in settings.features.values() %}
        {% set value = 'uncapped.' ~ feature.alias %}
        {% if 'metric' in feature and feature.metric.cap %}
            {% set cap = 'caps.' ~ feature.alias if feature.metric.cap.percentile else tightlift.exact(feature.metric.cap.value) %}
            {% set value = 'case when ' ~ value ~ ' > ' ~ cap ~ ' and ' ~ value ~ ' != 0 then ' ~ cap ~ ' else ' ~ value ~ ' end' %}
        {% endif %}
        {% do columns.update({feature.alias: value}) %}
    {% endfor %}
    {{ return(columns) }}
{% endmacro %}

{#- What the first pass over the units measures, as `aggregates` by slot and `slots` that name them. -#}
{% macro profile_measures(settings) %}
    {% set measures = [('', 'units', 'count(*)')] %}
    {% for feature in settings.features.values() %}
        {% do measures.append((feature.name, 'total', 'sum(' ~ feature.alias ~ ')')) %}
        {% if not feature.from_events or (feature.role == 'outcome' and feature.metric.leaves_units_out) %}
            {% do measures.append((feature.name, 'known', 'count(' ~ feature.alias ~ ')')) %}
        {% endif %}
        {% if feature.role in ['outcome', 'trigger'] %}
            {% do measures.append((feature.name, 'nonzero', 'count(case when ' ~ feature.alias ~ ' != 0 then 1 end)')) %}
        {% endif %}
        {% if tightlift.may_be_dominated(settings, feature) %}
            {% do measures.append((feature.name, 'largest', 'max(abs(' ~ feature.alias ~ '))')) %}
            {% do measures.append((feature.name, 'magnitude', 'sum(abs(' ~ feature.alias ~ '))')) %}
        {% endif %}
    {% endfor %}
    {% for fact in tightlift.used_facts(settings).values() %}
        {% do measures.append(('fact:' ~ fact.name, 'matched', 'count(case when in_' ~ fact.alias ~ ' then 1 end)')) %}
    {% endfor %}

    {% set aggregates, slots = {}, [] %}
    {% for feature, measure, sql in measures %}
        {% do aggregates.update({loop.index: sql}) %} {% do slots.append([loop.index, feature, measure]) %}
    {% endfor %}
    {{ return({'aggregates': aggregates, 'slots': slots}) }}
{% endmacro %}

{#- The first pass over the units, as rows of int_tightlift__tallies. Only the counts that checks read are stored. -#}
{% macro profile_rows(settings) %}
    {% set aggregates, slots = {}, [] %}
    {% for feature, measure, sql in tightlift._profile_measures(settings) %}
        {% do aggregates.update({loop.index: sql}) %} {% do slots.append([loop.index, feature, measure]) %}
    {% endfor %}
    {% set unit_values = tightlift.unit_values(settings) ~ ' as unit_values' %}
    select
        {{ tightlift.tally_row(none, 'amount', ['variant', 'statistic', 'feature'], is_stored="statistic in ('nonzero', 'matched')") }}
    from ({{ tightlift.long_aggregates(unit_values, ['experiment_id', 'look', 'variant'], aggregates) }}) as amounts
    inner join
        ({{ tightlift.literal_rows(['slot', 'feature', 'statistic'], slots) }}) as slots on amounts.slot = slots.slot
{% endmacro %}


{% macro _profile_measures(settings) %}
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
    {{ return(measures) }}
{% endmacro %}

{#- Each value counts once, on the day it first shows. -#}
{% macro count_distinct_totals(settings, facts, feature) %}
    {% set metric, events = feature.metric, facts[feature.metric.fact] %}
    {% set value = (
        tightlift.find_column(events.table, metric.value, metric.key ~ '.value').sql if metric.value
        else tightlift.user_sql(metric.value_sql)
    ) %}
    select
        units.experiment_number, units.unit_id, min({{ tightlift.first_seen() }}) as on_day,
        1 as {{ feature.alias }}
    from {{ tightlift.joined_events(settings, events, {'counted': value}, only=tightlift.user_sql(metric.where)) }}
    where events.counted is not null and {{ tightlift.in_span(events, feature) }}
    group by units.experiment_number, units.unit_id, events.counted
{% endmacro %}

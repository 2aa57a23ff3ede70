{#- Each value counts once, on the day it first shows. -#}
{% macro count_distinct_firsts(settings, facts, feature, due) %}
    {% set metric, events = feature.metric, facts[feature.metric.fact] %}
    select
        experiment_number, unit_id, item, min(on_day) as on_day, cast(null as bigint) as happened_at, true as is_counted
    from
        (
            select units.experiment_number, units.unit_id, events.item, events.happened_day as on_day
            from
                {{ tightlift.joined_events(
            settings, events, {'item': tightlift.distinct_value(events.table, metric)}, only=tightlift.user_sql(metric.where)
        ) }}
            where
                events.item is not null
                and {{ tightlift.in_span(events, feature) }} {{ tightlift.not_yet_kept(feature, due) }}
            union all
            select experiment_number, unit_id, item, on_day
            from kept
            where place = {{ feature.place }}
        ) as seen
    group by experiment_number, unit_id, item
{% endmacro %}


{#- Values are kept as text, which for a time must not depend on the session's zone. -#}
{% macro distinct_value(table, metric) %}
    {% set column = tightlift.find_column(table, metric.value, metric.key ~ '.value') if metric.value
        else {'sql': tightlift.user_sql(metric.value_sql), 'kind': 'unknown'} %}
    {{ return('cast(' ~ (tightlift.as_micros(column) if column.kind == 'instant' else column.sql) ~ ' as ' ~ dbt.type_string() ~ ')') }}
{% endmacro %}

{#- Sums, counts, conversions and retention, over one fact. -#}
{% macro summed_totals(settings, events, features) %}
    {% set amounts, columns, sums = {}, {}, [] %}
    {% for feature in features %}
        {% set amount = tightlift._event_amount(events.table, feature.metric) %}
        {% set name = amounts.setdefault(amount, 'amount' ~ amounts | length) %}
        {% do columns.update({name: amount}) %}
        {% do sums.append('sum(case when ' ~ tightlift.in_span(events, feature) ~ ' then events.' ~ name ~ ' end) as ' ~ feature.alias) %}
    {% endfor %}
    select
        units.experiment_number, units.unit_id, {{ tightlift.first_seen() }} as on_day
        {{ tightlift.also(sums) }}
    from {{ tightlift.joined_events(settings, events, columns) }}
    group by 1, 2, 3
{% endmacro %}


{% macro _event_amount(table, metric) %}
    {% set amount = tightlift.metric_number(table, metric) if metric.value or metric.value_sql else tightlift.double(1) %}
    {% set amount = amount if metric.type == 'sum' or not (metric.value or metric.value_sql) else 'abs(' ~ amount ~ ')' %}
    {{ return(amount if metric.where is none else 'case when ' ~ tightlift.user_sql(metric.where) ~ ' then ' ~ amount ~ ' end') }}
{% endmacro %}

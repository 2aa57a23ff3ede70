{#- The facts that some metric or trigger reads, by name. -#}
{% macro used_facts(settings) %}
    {% set used = {} %}
    {% for feature in settings.features.values() if feature.from_events %}
        {% for reader in feature.metric.steps or [feature.metric] %}
            {% do used.update({reader.fact: settings.facts[reader.fact]}) %}
        {% endfor %}
    {% endfor %}
    {{ return(used) }}
{% endmacro %}


{#- One row about an input: the first day it still holds, its times of day, and how many of its rows can never be joined. -#}
{% macro input_summary(spec, fact_name) %}
    {% set table = tightlift.open_table(spec) %}
    {% set first_day, usable, time_of_day = 'null', [], 'null' %}
    {% if spec.timestamp %}
        {% set time = tightlift.time_column(table, spec.timestamp, spec.key ~ '.timestamp') %}
        {% set first_day = tightlift.day_of(tightlift.as_micros(dict(time, sql='min(' ~ time.sql ~ ')'))) %}
        {% do usable.append(time.sql ~ ' is not null') %}
        {% if fact_name and time.kind != 'date' %}
            {% set since_midnight = time.micros ~ ' - ' ~ tightlift.start_of_day(time.micros) %}
            {% set time_of_day = 'case when ' ~ tightlift.user_sql(spec.where) ~ ' then ' ~ since_midnight ~ ' end' %}
        {% endif %}
    {% endif %}
    {% if fact_name %}
        {% do usable.append(tightlift.id_column(table, spec.unit, spec.key ~ '.unit').sql ~ ' is not null') %}
    {% endif %}
    {% set time_of_day = 'cast(' ~ time_of_day ~ ' as bigint)' %}
    select
        {{ tightlift.text_literal(fact_name) }} as fact,
        {{ tightlift.text_literal([spec.model or spec.source | join('.'), spec.timestamp] | join(' by ') if spec.timestamp else '') }} as clock,
        cast({{ first_day }} as bigint) as first_day,
        count(case when {{ tightlift.user_sql(spec.where) }} and not ({{ usable | join(' and ') }}) then 1 end) as unusable_rows,
        count({{ time_of_day }}) as stamped,
        count(case when {{ time_of_day }} = 0 then 1 end) as at_midnight,
        count(case when {{ time_of_day }} = {{ tightlift.micros_in(23 / 24) }} then 1 end) as an_hour_before,
        count(case when mod({{ time_of_day }}, {{ tightlift.micros_in(1 / 24) }}) = 0 then 1 end) as on_the_hour,
        max({{ time_of_day }}) - min({{ time_of_day }}) as spread
    from {{ table.relation }}
{% endmacro %}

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


{#- One row about an input: the first day it still holds, and how many of its rows can never be joined. -#}
{% macro input_summary(spec, fact_name) %}
    {% set table = tightlift.open_table(spec) %}
    {% set first_day, usable = 'null', [] %}
    {% if spec.timestamp %}
        {% set time = tightlift.time_column(table, spec.timestamp, spec.key ~ '.timestamp') %}
        {% set first_day = tightlift.day_of(tightlift.as_micros(dict(time, sql='min(' ~ time.sql ~ ')'))) %}
        {% do usable.append(time.sql ~ ' is not null') %}
    {% endif %}
    {% if fact_name %}
        {% do usable.append(tightlift.id_column(table, spec.unit, spec.key ~ '.unit').sql ~ ' is not null') %}
    {% endif %}
    select
        {{ tightlift.text_literal(fact_name) }} as fact,
        {{ tightlift.text_literal([spec.model or spec.source | join('.'), spec.timestamp] | join(' by ') if spec.timestamp else '') }} as clock,
        cast({{ first_day }} as bigint) as first_day,
        count(case when {{ tightlift.user_sql(spec.where) }} and not ({{ usable | join(' and ') }}) then 1 end) as unusable_rows
    from {{ table.relation }}
{% endmacro %}

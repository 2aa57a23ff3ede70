{#- For each fact with values, a query of how many events that a metric wants have no usable value. -#}
{% macro null_event_counts(settings) %}
    {% set queries, valued = [], {} %}
    {% for feature in settings.features.values() if feature.role == 'outcome' and feature.from_events %}
        {% if not tightlift._type_of(feature.metric).firsts_macro and (feature.metric.value or feature.metric.value_sql) %}
            {% do valued.setdefault(feature.metric.fact, []).append(feature) %}
        {% endif %}
    {% endfor %}

    {#- The census says which days have any such event, which saves reading all the others. -#}
    {% set due, null_days = tightlift.due_experiments() if valued else [], {} %}
    {% for each in due %}
        {% for name, spans in each.null_days.items() %}
            {% do null_days.setdefault(name, []).extend(spans) %}
        {% endfor %}
    {% endfor %}
    {% set with_nulls = null_days if tightlift.is_building() else valued %}
    {% for name, whole in (tightlift.open_facts(settings, due) if with_nulls else {}).items() if name in valued and name in with_nulls %}
        {% set events = tightlift.between_days(whole, null_days.get(name)) %}
        {% set is_null, counts, names = {}, {}, [] %}
        {% for feature in valued[name] %}
            {% set value = tightlift.metric_number(events.table, feature.metric) %}
            {% do is_null.update({feature.alias: '(' ~ tightlift.user_sql(feature.metric.where) ~ ' and ' ~ value ~ ' is null)'}) %}
            {% do counts.update({feature.place: 'count(case when ' ~ feature.alias ~ ' then 1 end)'}) %}
            {% do names.append([feature.place, feature.name]) %}
        {% endfor %}
        {% set seen %}
            (
                select looks.experiment_id, looks.look
                {%- for feature in valued[name] %},
                    (events.{{ feature.alias }} and {{ tightlift.in_span(events, feature) }}) as {{ feature.alias }}
                {%- endfor %}
                from {{ tightlift.joined_events(
                    settings, events, is_null, '(' ~ tightlift.units_with_spans() ~ ')', '(' ~ is_null.values() | unique(true) | join(' or ') ~ ')'
                ) }}
                inner join {{ tightlift.looks(settings) }} as looks on units.experiment_number = looks.experiment_number
                where
                    events.happened_day <= looks.look_day
                    and {{ tightlift.counts_at(settings, 'units', 'looks.look_day') }}
            ) as seen
        {% endset %}
        {% set query %}
            select counted.experiment_id, counted.look, named.feature, counted.amount
            from ({{ tightlift.long_aggregates(seen, ['experiment_id', 'look'], counts) }}) as counted
            inner join ({{ tightlift.literal_rows(['slot', 'feature'], names) }}) as named on counted.slot = named.slot
        {% endset %}
        {% do queries.append(query) %}
    {% endfor %}
    {{ return(queries) }}
{% endmacro %}

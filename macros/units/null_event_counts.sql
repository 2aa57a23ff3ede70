{#- The outcomes that add up a value of each event, and so may meet an event that has none. -#}
{% macro valued_features(settings) %}
    {% set found = [] %}
    {% for feature in tightlift.summed_features(settings) if feature.role == 'outcome' and not feature.metric.is_companion %}
        {% do found.extend([feature] if feature.metric.value or feature.metric.value_sql else []) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}


{#-
    Rows of int_tightlift__tallies that count the events which a metric wants but which have no usable value, or none if
    there can be no such event. An event counts if its unit was in the experiment that day. A later day cannot change
    that, so a night goes on from the count at the kept day, and leaves the next one a `kept_null_events` row.
-#}
{% macro null_event_counts(settings) %}
    {% set features, names = tightlift.valued_features(settings), [] %}
    {% set due = tightlift._with_kept_null_counts(tightlift.due_experiments(), features) if features else [] %}
    {% set queries, kept = [], [] %}
    {% for name, own in features | groupby('metric.fact', case_sensitive=true) %}
        {% set spans = tightlift._uncounted_null_days(due, name, own) %}
        {% if spans or not tightlift.is_building() %}
            {% set events = tightlift.between_days(tightlift.open_facts(settings, due)[name], spans) %}
            {% do queries.append(tightlift._null_events_by_day(settings, events, own, due)) %}
        {% endif %}
    {% endfor %}
    {% for feature in features %}
        {% do names.append([feature.place, feature.name]) %}
        {% for each in due if each.null_counts.get(feature.alias) %}
            {% do kept.append([each.number, each.kept_day, feature.place, each.null_counts[feature.alias]]) %}
        {% endfor %}
    {% endfor %}
    {% do queries.extend([tightlift.literal_rows(['experiment_number', 'on_day', 'slot', 'amount'], kept)] if kept else []) %}
    {% if not queries %} {{ return(none) }} {% endif %}

    select
        {{ tightlift.tally_row(
        none, 'sum(amount)', ['statistic', 'feature'], is_stored="statistic = 'null_events'", place='counted.slot'
    ) }}
    from ({{ queries | join('\nunion all\n') }}) as counted
    inner join ({{ tightlift.literal_rows(['slot', 'feature'], names) }}) as named on counted.slot = named.slot
    inner join
        (
            select experiment_number, experiment_id, look, look_day, 'null_events' as statistic
            from {{ tightlift.looks(settings) }} as looks
            union all
            select experiment_number, experiment_id, 0 as look, kept_day as look_day, 'kept_null_events' as statistic
            from ({{ tightlift.keeping_rows(due | selectattr('keep') | list) }}) as keeping
        ) as ends
        on counted.experiment_number = ends.experiment_number
    where counted.on_day <= ends.look_day and counted.amount > 0
    group by experiment_id, look, statistic, feature, counted.slot
{% endmacro %}


{#- The counts that this run keeps, with a row for each experiment and a column for each of `features`. -#}
{% macro null_counts_to_keep(features) %}
    select
        experiment_id
        {%- for feature in features %}
            , max(case when place = {{ feature.place }} then value end) as {{ feature.alias }}
        {%- endfor %}
    from {{ ref('int_tightlift__tallies') }}
    where statistic = 'kept_null_events'
    group by experiment_id
{% endmacro %}


{#- Gives each experiment its `null_counts` by column. It has none where its units or that total are read again. -#}
{% macro _with_kept_null_counts(due, features) %}
    {% set going_on, columns, found = due | rejectattr('rereads_units') | list, {}, {} %}
    {% for feature in features if going_on %}
        {% do columns.update({feature.alias: tightlift.kept_value(going_on, feature.alias, 'bigint')}) %}
    {% endfor %}
    {% if going_on %}
        {% set sql %}
            select due.experiment_number, {{ tightlift.select_list(columns) }}
            from {{ tightlift.open_kept_units().relation }} as stored
            inner join {{ ref('int_tightlift__schedule') }} as due on stored.experiment_id = due.experiment_id
            where stored.kept_state is not null and due.work is not null
        {% endset %}
        {% for row in run_query(sql).rows %}
            {% for name, count in zip(columns, row[1:]) if count is not none %}
                {% do found.setdefault(row[0] | int, {}).update({name: count | int}) %}
            {% endfor %}
        {% endfor %}
    {% endif %}
    {% for each in due %} {% do each.update({'null_counts': found.get(each.number, {})}) %} {% endfor %}
    {{ return(due) }}
{% endmacro %}


{#- The census says which days have any such event, which saves reading all the others. -#}
{% macro _uncounted_null_days(due, fact_name, features) %}
    {% set spans = [] %}
    {% for each in due %}
        {% set is_counted = not features | map(attribute='alias') | reject('in', each.null_counts) | list %}
        {% for first, last in each.null_days.get(fact_name, []) if not is_counted or last > each.kept_day %}
            {% do spans.append([[first, each.kept_day + 1] | max if is_counted else first, last]) %}
        {% endfor %}
    {% endfor %}
    {{ return(spans) }}
{% endmacro %}


{#- Rows of (experiment_number, on_day, slot, amount). An event with no time is of the day on which its unit entered. -#}
{% macro _null_events_by_day(settings, events, features, due) %}
    {% set is_null, counts, columns = {}, {}, {} %}
    {% set day = 'greatest(events.happened_day, units.exposed_day)' %}
    {% for feature in features %}
        {% set value, counted = tightlift.metric_number(events.table, feature.metric), [] %}
        {% for each in due if feature.alias in each.null_counts %} {% do counted.append(each) %} {% endfor %}
        {% set is_new = tightlift.in_span(events, feature) ~ tightlift.not_yet_kept(feature, counted) %}
        {% do is_null.update({feature.alias: '(' ~ tightlift.user_sql(feature.metric.where) ~ ' and ' ~ value ~ ' is null)'}) %}
        {% do columns.update({feature.alias: '(events.' ~ feature.alias ~ ' and ' ~ is_new ~ ')'}) %}
        {% do counts.update({feature.place: 'count(case when ' ~ feature.alias ~ ' then 1 end)'}) %}
    {% endfor %}
    {% set seen %}
        (
            select units.experiment_number, {{ day }} as on_day, {{ tightlift.select_list(columns) }}
            from {{ tightlift.joined_events(
                settings, events, is_null, '(' ~ tightlift.units_with_spans() ~ ')', '(' ~ is_null.values() | unique(true) | join(' or ') ~ ')'
            ) }}
            where {{ tightlift.counts_at(settings, 'units', day) }}
        ) as seen
    {% endset %}
    {{ tightlift.long_aggregates(seen, ['experiment_number', 'on_day'], counts) }}
{% endmacro %}

{#- A fact, ready to be joined to `units`: its id and time as SQL. between_days then keeps it to the days needed. -#}
{% macro open_events(settings, fact, units, due) %}
    {% set table = tightlift.open_table(fact) %}
    {% set id = tightlift.id_column(table, fact.unit, fact.key ~ '.unit') %}
    {% set unit_id = tightlift.find_column(units, 'unit_id', fact.key) %}
    {% set as_text = 'cast({} as ' ~ dbt.type_string() ~ ')' %}
    {% set both_integers = id.kind == 'integer' and unit_id.kind == 'integer' %}
    {% set events = {
        'table': table, 'timed': fact.timed, 'filter': tightlift.user_sql(fact.where), 'micros': '0',
        'days': '1 = 0' if tightlift.is_building() and not due else '1 = 1',
        'id': as_text.format(id.sql) if id.kind == 'integer' and not both_integers else id.sql,
        'joined_id': as_text if unit_id.kind == 'integer' and not both_integers else '{}',
    } %}
    {% if not fact.timed %} {{ return(events) }} {% endif %}

    {% set time = tightlift.time_column(table, fact.timestamp, fact.key ~ '.timestamp') %}
    {% set is_rolled_up = due and fact.name in due[0].daily_facts %}
    {% do events.update({
        'time': time,
        'by_date': time.kind == 'date' or is_rolled_up,
        'micros': tightlift.start_of_day(time.micros) if is_rolled_up else time.micros,
        'stamp': time.micros if is_rolled_up else none,
    }) %}
    {{ return(events) }}
{% endmacro %}


{#- The same events, from the least of `days` to the greatest. -#}
{% macro between_days(events, days) %}
    {% if not events.timed or not days %} {{ return(events) }} {% endif %}
    {% set first, last = days | min, days | max %}
    {% set exactly = events.micros ~ ' >= ' ~ tightlift.micros_in(first) ~ ' and ' ~ events.micros ~ ' < ' ~ tightlift.micros_in(last + 1) %}
    {{ return(dict(events, days=tightlift.roughly_between(events.time, first, last) ~ ' and ' ~ exactly)) }}
{% endmacro %}


{#-
    `units` joined to the events that any due look can see. `columns` are computed from the fact's own. Each of `counts`
    is a condition, and gives the number of the unit's rows at the same instant that meet it.
-#}
{% macro joined_events(settings, events, columns, units='units', only='1 = 1', counts={}) %}
    {% set selected = dict(columns, unit_id=events.id, happened_at=events.micros, happened_day=tightlift.day_of(events.micros)) %}
    {% set wanted = events.filter ~ ' and ' ~ only %}
    {% do selected.update({'stamped_at': events.stamp} if events.stamp else {}) %}
    {% for name, condition in counts.items() %}
        {% do selected.update({
            name: 'count(case when ' ~ condition ~ ' then 1 end) over (partition by ' ~ events.id ~ ', ' ~ events.micros ~ ')',
            'is_wanted': '(' ~ wanted ~ ')',
        }) %}
    {% endfor %}
    {{ units }} as units
    inner join
        (
            select {{ tightlift.select_list(selected) }}
            from {{ events.table.relation }}
            where {{ events.days }} and ({{ counts.values() | join(' or ') if counts else wanted }})
        ) as events
        on {{ events.joined_id.format('units.unit_id') }} = events.unit_id
        {%- if counts %} and events.is_wanted {%- endif %}
        {%- if events.timed %}
            and events.happened_at
            >= {{ tightlift._on_clock_of(events, 'units.met_at') }}
            - {{ tightlift.micros_in(settings.longest_lookback) }}
            and events.happened_at < units.closes_at
            and events.happened_day <= units.last_look_day
        {%- endif %}
{% endmacro %}


{#- An event known only by its date counts as after any exposure on that date. -#}
{% macro _on_clock_of(events, time) %}
    {{ return(tightlift.start_of_day(time) if events.by_date else time) }}
{% endmacro %}


{#- Whether a joined event falls in the feature's span of time: the look-back, or the metric's window. -#}
{% macro in_span(events, feature) %}
    {% if not events.timed %} {{ return('1 = 1') }}
    {% elif feature.span == 'before' %} {{ return(tightlift._in_look_back(events, feature.days)) }}
    {% endif %}
    {% set window, exposure = feature.metric.window, tightlift._on_clock_of(events, 'units.exposed_at') %}
    {% set bounds = ['events.happened_at >= ' ~ exposure ~ ' + ' ~ tightlift.micros_in(window.start_day)] %}
    {% if window.end_day is not none %}
        {% do bounds.append('events.happened_at < ' ~ exposure ~ ' + ' ~ tightlift.micros_in(window.end_day)) %}
    {% endif %}
    {{ return(bounds | join(' and ')) }}
{% endmacro %}


{#-
    A daily total stamped 22:00 may be of a local day that begins then, and so hold treated hours of the next day in UTC.
    It stays out of the look-back unless 24 hours passed before the unit met the experiment, or its stamp ends the day.
-#}
{% macro _in_look_back(events, days) %}
    {% set met_at = tightlift._on_clock_of(events, 'units.met_at') %}
    {% set before = 'events.happened_at < ' ~ met_at ~ ' and events.happened_at >= ' ~ met_at ~ ' - ' ~ tightlift.micros_in(days) %}
    {% if not events.stamp %} {{ return(before) }} {% endif %}
    {{ return(
        before ~ ' and (events.stamped_at + ' ~ tightlift.micros_in(1) ~ ' <= units.met_at'
        ~ ' or events.stamped_at - events.happened_at >= ' ~ tightlift.micros_in(1439 / 1440) ~ ')'
    ) }}
{% endmacro %}

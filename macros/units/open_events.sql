{#- A fact, ready to be joined to units whose ids are of `unit_kind`: its id and time as SQL. between_days then keeps it to the days needed. -#}
{% macro open_events(fact, unit_kind, due, id_type=none) %}
    {% set table = tightlift.open_table(fact) %}
    {% set id = tightlift.id_of(table, fact, id_type or (fact.routes if fact.is_direct else fact.ids) | first) %}
    {#- An event's placeholder matches no unit, so it need only be cleared where the events are to be the units. -#}
    {% set id = dict(id, sql=tightlift.real_id(id)) if id_type else id %}
    {% set as_text = 'cast({} as ' ~ dbt.type_string() ~ ')' %}
    {% set both_integers = id.kind == 'integer' and unit_kind == 'integer' %}
    {% set events = {
        'fact': fact, 'table': table, 'timed': fact.timed, 'filter': tightlift.user_sql(fact.where),
        'micros': 'cast(0 as bigint)', 'day': 'cast(0 as bigint)',
        'days': '1 = 0' if tightlift.is_building() and not due else '1 = 1',
        'id': as_text.format(id.sql) if id.kind == 'integer' and not both_integers else id.sql,
        'id_kind': 'integer' if both_integers else 'text',
        'joined_id': as_text if unit_kind == 'integer' and not both_integers else '{}',
    } %}
    {% if not fact.timed %} {{ return(events) }} {% endif %}

    {% set time = tightlift.time_column(table, fact) %}
    {% do events.update({'time': time, 'by_date': time.kind == 'date', 'micros': time.micros, 'day': time.day}) %}
    {% do events.update({'days': tightlift.on_no_day(time)} if events.days == '1 = 0' else {}) %}
    {% if due and fact.name in due[0].daily_facts %}
        {% set day = tightlift._day_of_total(time) %}
        {% do events.update({'by_date': true, 'micros': tightlift.midnight_of(day), 'day': day, 'stamp': time.micros}) %}
    {% endif %}
    {{ return(events) }}
{% endmacro %}


{#- A daily total that is stamped at midnight is of that date, in whatever zone the stamp is. -#}
{% macro _day_of_total(time) %}
    {% set own_date = tightlift.whole_days(time.stamp) %}
    {% set is_midnight = 'mod(' ~ time.stamp ~ ', ' ~ tightlift.micros_in(1) ~ ') = 0' %}
    {{ return(own_date if own_date == time.day else 'case when ' ~ is_midnight ~ ' then ' ~ own_date ~ ' else ' ~ time.day ~ ' end') }}
{% endmacro %}


{#- The same events, on at least the days of `spans`, each of which is a first and a last day. -#}
{% macro between_days(events, spans) %}
    {% if not events.timed or not spans %} {{ return(events) }} {% endif %}
    {% set exactly = events.day ~ ' between ' ~ spans | map('first') | min ~ ' and ' ~ spans | map('last') | max %}
    {{ return(dict(events, days=tightlift.roughly_within(events.time, spans) ~ ' and ' ~ exactly)) }}
{% endmacro %}


{#- The spans of days whose events are needed by an experiment's units that entered from one day to another. -#}
{% macro days_of_new_units(settings, experiment, first, last) %}
    {% set spans = [] %}
    {% for from_day, to_day in [[first, last]] + tightlift.days_before_start([experiment]) %}
        {% do spans.append([from_day - settings.look_back_reach, to_day]) %}
    {% endfor %}
    {{ return(spans) }}
{% endmacro %}


{#-
    `units` joined to the events that any due look can see. `columns` are computed from the fact's own. Each of `counts`
    is a condition, and gives the number of the unit's rows at the same instant that meet it.
-#}
{% macro joined_events(settings, events, columns, units='units', only='1 = 1', counts={}) %}
    {% set selected = dict(columns, happened_at=events.micros, happened_day=events.day) %}
    {% set wanted, is_direct = events.filter ~ ' and ' ~ only, events.fact.is_direct %}
    {% do selected.update({'stamped_at': events.stamp} if events.stamp else {}) %}
    {% for name, condition in counts.items() %}
        {% do selected.update({'is_' ~ name: '(' ~ condition ~ ')', 'is_wanted': '(' ~ wanted ~ ')'}) %}
    {% endfor %}
    {% set condition = events.days ~ ' and (' ~ (counts.values() | join(' or ') if counts else wanted) ~ ')' %}
    {% set rows %}
        {%- if is_direct %}
            select {{ tightlift.select_list(dict(selected, unit_id=events.id)) }} from {{ events.table.relation }}
            where {{ condition }} {{ tightlift.engine().fence }}
        {%- else %}{{ tightlift.events_by_owner(events.table, events.fact, selected, condition) }}
        {%- endif %}
    {% endset %}
    {{ units }} as units
    inner join
        (
            {%- if counts %}
                select
                    *
                    {%- for name in counts %}
                        ,
                        count(case when is_{{ name }} then 1 end) over (
                            partition by {{ 'experiment_number,' if not is_direct }} unit_id, happened_at
                        ) as {{ name }}
                    {%- endfor %}
                from ({{ rows }}) as flagged
            {%- else %}{{ rows }}
            {%- endif %}
        ) as events
        {%- if is_direct %} on {{ events.joined_id.format('units.unit_id') }} = events.unit_id
        {%- else %} on {{ tightlift.same('units', 'events', ['experiment_number', 'unit_id']) }}
        {%- endif %}
        {%- if counts %} and events.is_wanted {%- endif %}
        {%- if events.timed %}
            and {{ tightlift._time_of(events) }}
            >= {{ tightlift._on_clock_of(events, 'units.met_at') }}
            - {{ tightlift.micros_in(settings.longest_lookback) }}
            and events.happened_at < units.closes_at
            and events.happened_day <= units.last_look_day
        {%- endif %}
{% endmacro %}


{#- Events that are known only by their date are compared in whole days, and count as after any exposure on that date. -#}
{% macro _on_clock_of(events, instant) %}
    {% if not events.by_date %} {{ return(instant) }} {% endif %}
    {{ return(events.get('clocks', {}).get(instant) or '(' ~ tightlift.day_of(instant) ~ ' * ' ~ tightlift.micros_in(1) ~ ')') }}
{% endmacro %}


{#- The same events and units, with each unit's days worked out once. Repeated for every feature, they would fill a statement. -#}
{% macro with_clocks(events, units) %}
    {% if not events.by_date %} {{ return((events, units)) }} {% endif %}
    {% set columns, clocks = {}, {} %}
    {% for name in ['exposed_at', 'met_at'] %}
        {% do columns.update({name ~ '_by_day': tightlift._on_clock_of(events, 'timed.' ~ name)}) %}
        {% do clocks.update({'units.' ~ name: 'units.' ~ name ~ '_by_day'}) %}
    {% endfor %}
    {{ return((dict(events, clocks=clocks), '(select timed.*, ' ~ tightlift.select_list(columns) ~ ' from ' ~ units ~ ' as timed)')) }}
{% endmacro %}


{% macro _time_of(events) %}
    {{ return('(events.happened_day * ' ~ tightlift.micros_in(1) ~ ')' if events.by_date else 'events.happened_at') }}
{% endmacro %}


{#- Whether a joined event falls in the feature's span of time: the look-back, or the metric's window. -#}
{% macro in_span(events, feature) %}
    {% if not events.timed %} {{ return('1 = 1') }}
    {% elif feature.span == 'before' %} {{ return(tightlift._in_look_back(events, feature.days)) }}
    {% endif %}
    {% set window, exposure = feature.metric.window, tightlift._on_clock_of(events, 'units.exposed_at') %}
    {% set bounds = [tightlift._time_of(events) ~ ' >= ' ~ exposure ~ ' + ' ~ tightlift.micros_in(window.start_day)] %}
    {% if window.end_day is not none %}
        {% do bounds.append(tightlift._time_of(events) ~ ' < ' ~ exposure ~ ' + ' ~ tightlift.micros_in(window.end_day)) %}
    {% endif %}
    {{ return(bounds | join(' and ')) }}
{% endmacro %}


{#-
    A daily total stamped 22:00 may be of a local day that begins then, and so hold treated hours of the next day.
    It stays out of the look-back unless 24 hours passed before the unit met the experiment, or its stamp ends the day.
-#}
{% macro _in_look_back(events, days) %}
    {% set time, met_at = tightlift._time_of(events), tightlift._on_clock_of(events, 'units.met_at') %}
    {% set before = time ~ ' < ' ~ met_at ~ ' and ' ~ time ~ ' >= ' ~ met_at ~ ' - ' ~ tightlift.micros_in(days) %}
    {#- The treatment may decide who logs in, so a link made after exposure must not bring a past with it. -#}
    {% set before = before if events.fact.is_direct else before ~ ' and events.linked_by < units.met_at' %}
    {% if not events.stamp %} {{ return(before) }} {% endif %}
    {{ return(
        before ~ ' and (events.stamped_at + ' ~ tightlift.micros_in(1) ~ ' <= units.met_at'
        ~ ' or events.stamped_at - events.happened_at >= ' ~ tightlift.micros_in(1439 / 1440) ~ ')'
    ) }}
{% endmacro %}

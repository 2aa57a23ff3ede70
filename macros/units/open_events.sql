{#- A fact, ready to be joined to `units`: its id and time as SQL, and a filter that keeps to the days needed. -#}
{% macro open_events(settings, fact, units) %}
    {% set table = tightlift.open_table(fact) %}
    {% set id, unit_id = tightlift.id_column(table, fact.unit, fact.key ~ '.unit'), tightlift.find_column(units, 'unit_id', fact.key) %}
    {% set as_text = 'cast({} as ' ~ dbt.type_string() ~ ')' %}
    {% set both_integers = id.kind == 'integer' and unit_id.kind == 'integer' %}
    {% set events = {
        'table': table, 'timed': fact.timed, 'filter': tightlift.user_sql(fact.where), 'micros': '0',
        'id': as_text.format(id.sql) if id.kind == 'integer' and not both_integers else id.sql,
        'joined_id': as_text if unit_id.kind == 'integer' and not both_integers else '{}',
    } %}

    {% set schedule = ref('int_tightlift__schedule') %}
    {% if fact.timed %}
        {% set time = tightlift.time_column(table, fact.timestamp, fact.key ~ '.timestamp') %}
        {#- An event known only by its date counts as after any exposure on that date. -#}
        {% set exposure = 'units.exposed_day * ' ~ tightlift.micros_in(1) if time.kind == 'date' else 'units.exposed_at' %}
        {% do events.update({'micros': time.micros, 'exposure': exposure, 'by_date': time.kind == 'date'}) %}
    {% endif %}
    {% if tightlift.is_building() %}
        {% set first, last = run_query(
            "select min(first_day) as first_day, max(look_day) as last_day from " ~ schedule ~ " where state = 'due'"
        ).rows[0] %}
        {% if first is none %}
            {% do events.update({'filter': '1 = 0'}) %}
        {% elif fact.timed %}
            {% set days = tightlift.roughly_between(time, first | int - settings.lookback_days, last | int) %}
            {% do events.update({'filter': events.filter ~ ' and ' ~ days}) %}
        {% endif %}
    {% endif %}
    {{ return(events) }}
{% endmacro %}


{#- `units` joined to the events that any due look can see. `columns` are computed from the fact's own. -#}
{% macro joined_events(settings, events, columns, units='units', only='1 = 1') %}
    {{ units }} as units
    inner join (
        select {{ tightlift.select_list(dict(columns, unit_id=events.id, happened_at=events.micros, happened_day=tightlift.day_of(events.micros))) }}
        from {{ events.table.relation }}
        where {{ events.filter }} and {{ only }}
    ) as events
        on {{ events.joined_id.format('units.unit_id') }} = events.unit_id
        {%- if events.timed %}
        and events.happened_at >= {{ events.exposure }} - {{ tightlift.micros_in(settings.lookback_days) }}
        and events.happened_day <= units.last_look_day
        {%- endif %}
{% endmacro %}


{#- Whether a joined event falls in the feature's period: the look-back, or the metric's window. -#}
{% macro in_period(events, feature) %}
    {% if not events.timed %}
        {{ return('1 = 1') }}
    {% elif feature.period == 'before' %}
        {{ return('events.happened_at < ' ~ events.exposure) }}
    {% endif %}
    {% set window = feature.metric.window %}
    {% set bounds = ['events.happened_at >= ' ~ events.exposure ~ ' + ' ~ tightlift.micros_in(window.start_day)] %}
    {% if window.end_day is not none %}
        {% do bounds.append('events.happened_at < ' ~ events.exposure ~ ' + ' ~ tightlift.micros_in(window.end_day)) %}
    {% endif %}
    {{ return(bounds | join(' and ')) }}
{% endmacro %}


{#- The first due look that sees something which happened on `day`. -#}
{% macro first_seen(day='events.happened_day') %}
    {{ return('greatest(' ~ day ~ ', units.first_look_day)') }}
{% endmacro %}

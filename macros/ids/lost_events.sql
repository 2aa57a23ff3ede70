{#-
    Rows of int_tightlift__tallies that count, by arm, the events which a metric would have had but for a stray id. It is
    none where no fact can have one.

    The statistics are `lost_events:<form>` and `lost_amount:<form>`, and a row of `ids_checked` shows that a look has
    them. Where a metric's total goes on from the kept one, its counts go on from the stored look of the kept day. So
    a night reads only its new days, and remembers what was lost on days that have expired.
-#}
{% macro lost_event_counts(settings) %}
    {% set due, facts = tightlift.due_experiments(), {} %}
    {% for name, fact in tightlift.used_facts(settings).items() if tightlift.may_have_stray_ids(settings, fact) %}
        {% do facts.update({name: tightlift.open_events(fact, 'text', due)}) %}
    {% endfor %}
    {% set readers = tightlift._readers_of(settings, facts) %}
    {% if not readers or (tightlift.is_building() and not due) %} {{ return(none) }} {% endif %}

    {% set history = tightlift.stored_relation('tightlift__moments') %}
    {% set checked = tightlift._checked_at_kept_days(history, due) %}
    {% set resuming, spans, names = [[-1, '', -1, '']], [], [] %}
    {% for experiment in due %}
        {% set timed, resumed = readers | selectattr('feature.metric.timed') | list, [] %}
        {#- Units that are read again may have had their ids mended. #}
        {% for reader in timed if reader.feature.alias in experiment.kept_columns and not experiment.rereads_units %}
            {% do resumed.extend([reader.slot] if (experiment.id, experiment.kept_day, reader.key) in checked else []) %}
        {% endfor %}
        {% do resuming.append([experiment.number, experiment.id, experiment.kept_day or -1, ',' ~ resumed | join(',') ~ ',']) %}
        {% set first_day = experiment.kept_day + 1 if resumed and resumed | length == timed | length else experiment.entered_from %}
        {% do spans.append([first_day, experiment.last_day]) %}
    {% endfor %}
    {% for name, events in facts.items() %}
        {% do facts.update({name: tightlift.between_days(events, spans)}) %}
    {% endfor %}
    {% for reader in readers %}
        {% do names.append([reader.slot, reader.feature.name, reader.key, reader.is_summed | int]) %}
    {% endfor %}

    with
        strays as ({{ tightlift.stray_ids(settings, facts.values() | list) }}),

        readers as ({{ tightlift.literal_rows(['slot', 'feature', 'other_feature', 'is_summed'], names) }}),

        resuming as (
            {{ tightlift.literal_rows(['experiment_number', 'experiment_id', 'kept_day', 'slots'], resuming) }}
        ),

        lost as (
            {%- for name, own in readers | groupby('fact', case_sensitive=true) %}
                {{ tightlift._lost_events(settings, facts[name], own) }} {{ 'union all' if not loop.last }}
            {%- endfor %}
        ),

        {#- A unit's rate or distinct count is taken to lose one for each day on which it lost any event. -#}
        by_day as (
            select
                lost.experiment_number,
                lost.slot as reader,
                lost.variant,
                lost.on_day,
                lost.form,
                count(*) as lost_events,
                case
                    when readers.is_summed = 1 then sum(abs(lost.amount)) else count(distinct lost.unit_id)
                end as lost_amount
            from lost
            inner join readers on lost.slot = readers.slot
            inner join resuming on lost.experiment_number = resuming.experiment_number
            where
                lost.amount != 0
                and (lost.on_day > resuming.kept_day or not {{ tightlift.lists('resuming.slots', 'lost.slot') }})
            group by lost.experiment_number, lost.slot, lost.variant, lost.on_day, lost.form, readers.is_summed
        ),

        counted as (
            {%- set keys = ['experiment_number', 'reader', 'variant', 'on_day', 'form'] %}
            select experiment_number, reader as slot, variant, on_day, statistic || ':' || form as statistic, amount
            from ({{ tightlift.named_rows('by_day', keys, ['lost_events', 'lost_amount']) }}) as named
            {%- if checked %}
                {#- Several generations of a look may each hold the same count. #}
                union all
                select
                    resuming.experiment_number,
                    readers.slot,
                    stored.variant,
                    resuming.kept_day,
                    stored.statistic,
                    max(stored.value)
                from {{ history }} as stored
                inner join resuming on stored.experiment_id = resuming.experiment_id and stored.look = resuming.kept_day
                inner join readers on stored.other_feature = readers.other_feature
                where
                    stored.statistic like 'lost%'
                    and stored.look in ({{ checked | map(attribute=1) | unique | sort | join(', ') }})
                    and {{ tightlift.lists('resuming.slots', 'readers.slot') }}
                group by resuming.experiment_number, readers.slot, stored.variant, resuming.kept_day, stored.statistic
            {%- endif %}
        )

    select {{ tightlift.tally_row(none, 'sum(amount)', ['variant', 'statistic', 'feature', 'other_feature']) }}
    from counted
    inner join readers on counted.slot = readers.slot
    inner join {{ tightlift.looks(settings) }} as looks on counted.experiment_number = looks.experiment_number
    where counted.on_day <= looks.look_day
    group by experiment_id, look, variant, statistic, feature, other_feature
    union all
    select {{ tightlift.tally_row('ids_checked', '1', ['feature', 'other_feature']) }}
    from readers
    cross join (select distinct experiment_id, look from {{ this }} where statistic = 'units') as with_units
{% endmacro %}


{#-
    Each metric, or step of a funnel, that reads one of `facts`. Its `key` is the step's number and a digest of the events
    that it wants, by which its stored counts are found again after it is renamed.
-#}
{% macro _readers_of(settings, facts) %}
    {% set readers = [] %}
    {% for feature in settings.features.values() if feature.from_events and feature.role == 'outcome' and not feature.metric.is_companion %}
        {% set metric, type = feature.metric, tightlift._type_of(feature.metric) %}
        {% for step in metric.steps or [metric] %}
            {% if step.fact in facts %}
                {% set events = facts[step.fact] %}
                {% set wanted = [events.fact.ids | dictsort, events.fact.where, step.where, (metric.window or {}) | dictsort] %}
                {% do readers.append({
                    'slot': readers | length + 1, 'feature': feature, 'fact': step.fact,
                    'key': loop.index0 ~ ':' ~ local_md5(tojson([wanted, metric.type, metric.value, metric.value_sql]))[:10],
                    'is_summed': not (type.is_yes_or_no or type.firsts_macro),
                    'amount': 'case when ' ~ tightlift.user_sql(step.where) ~ ' then ' ~ tightlift.double(1) ~ ' end'
                        if type.firsts_macro else tightlift._event_amount(events.table, metric),
                }) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {{ return(readers) }}
{% endmacro %}


{#- The (experiment_id, look, key) of each count that a stored look of some kept day holds. -#}
{% macro _checked_at_kept_days(history, due) %}
    {% set days, checked = due | map(attribute='kept_day') | reject('none') | unique | join(', '), {} %}
    {% set sql %}
        select distinct experiment_id, look, other_feature from {{ history }}
        where statistic = 'ids_checked' and look in ({{ days }})
    {% endset %}
    {% for experiment_id, look, key in (run_query(sql).rows if history and days else []) %}
        {% do checked.update({(experiment_id, look | int, key): true}) %}
    {% endfor %}
    {{ return(checked) }}
{% endmacro %}


{#- A row for each reader and each event of one fact that has a stray id, with what the event would have added. -#}
{% macro _lost_events(settings, events, readers) %}
    {% set columns, amounts = {'happened_at': events.micros, 'happened_day': events.day}, {} %}
    {% for reader in readers %}
        {% set name = 'amount' ~ reader.slot %}
        {% do columns.update({name: reader.amount}) %}
        {% do amounts.update({reader.slot: name}) %}
    {% endfor %}
    {% set day = 'greatest(events.happened_day, units.exposed_day)' %}
    {% set of_units %}
        (
            select
                units.experiment_number, units.unit_id, units.variant, strays.form, {{ day }} as on_day
                {%- for reader in readers %}
                    , case when {{ tightlift.in_span(events, reader.feature) }} then events.{{ amounts[reader.slot] }} end
                    as {{ amounts[reader.slot] }}
                {%- endfor %}
            from ({{ tightlift.events_by_id(events, columns) }}) as events
            inner join strays
                on {{ tightlift.same('events', 'strays', ['unit_type', 'id_type']) }} and events.linked_id = strays.logged_id
            inner join ({{ tightlift.units_with_spans() }}) as units
                on {{ tightlift.same('strays', 'units', ['experiment_number', 'unit_id']) }}
            where
                {{ tightlift.counts_at(settings, 'units', day) }}
                and coalesce(strays.only_day, events.happened_day) = events.happened_day
                {{ 'and events.happened_at < units.closes_at' if events.timed }}
        ) as of_units
    {% endset %}
    {{ tightlift.unpivot(of_units, ['experiment_number', 'unit_id', 'variant', 'form', 'on_day'], amounts) }}
{% endmacro %}

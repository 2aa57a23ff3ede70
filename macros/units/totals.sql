{#-
    Each unit's totals at a run of consecutive looks, in a column for each look. A batch starts from the totals of the
    batch before it, or from the kept ones, and so reads only its own days' events and the look-back of its new units.
-#}
{% macro totals_batch(settings, facts, due, batch) %}
    {% set spans, settled, unsettled, earlier = [[-1, 0, 0, 0, 0, 0, 0]], [], [], [] %}
    {% for each in due %}
        {% for own in each.batches %}
            {% if own.number == batch %}
                {% set before = loop.previtem or {'number': 0, 'last': -1} %}
                {% set settled_day = each.kept_day if each.is_settled else -1 %}
                {% do spans.append([each.number, own.first, own.last, before.last, settled_day, each.closes_at or 2 ** 62, before.number]) %}
                {% do earlier.extend([] if loop.first else [before.number]) %}
                {% set from_day = [before.last, settled_day] | max + 1 %}
                {% do settled.extend([[from_day, own.last]] if from_day else []) %}
                {% do unsettled.extend(tightlift.days_of_new_units(settings, each, from_day or each.entered_from, own.last)) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {% set sharing = tightlift.sharing_of_sums(settings, due, spans) %}
    {% set carried, summed = tightlift.columns_of_totals(settings), tightlift.summed_features(settings) %}
    {% set seen = [] %}
    {% for fact in tightlift.used_facts(settings).values() %}
        {% do seen.append(tightlift.seen_column(fact)) %}
    {% endfor %}

    with
        spans as (
            {{ tightlift.literal_rows(
            ['experiment_number', 'first_look_day', 'last_look_day', 'after_day', 'settled_day', 'closes_at', 'batch_before'],
            spans
        ) }}
        ),

        {#- The totals that a unit starts with hold all its events up to from_day. With none, all its events are read. #}
        started as {{ tightlift.not_materialized() }} (
            select
                spans.first_look_day,
                spans.last_look_day,
                spans.closes_at,
                true as is_first_batch,
                case when given.kept_day is not null and spans.settled_day >= 0 then spans.settled_day end as from_day
                {{ tightlift.also(carried + seen + summed | map(attribute='alias') | list, 'given') }}
            from {{ ref('int_tightlift__units') }} as given
            inner join spans on given.experiment_number = spans.experiment_number
            where given.exposed_day > spans.after_day and given.exposed_day <= spans.last_look_day
            {%- if earlier %}
                union all
                select
                    spans.first_look_day,
                    spans.last_look_day,
                    spans.closes_at,
                    false as is_first_batch,
                    greatest(
                        spans.after_day, case when given.kept_day is not null then spans.settled_day else -1 end
                    ) as from_day
                    {{ tightlift.also(carried + seen, 'given') }}
                    {%- for feature in summed %}
                        , {{ tightlift.total_at(feature, 'given', due[0].slots - 1, due) }} as {{ feature.alias }}
                    {%- endfor %}
                from {{ this }} as given
                inner join
                    spans on given.experiment_number = spans.experiment_number and given.batch = spans.batch_before
                where given.batch between {{ earlier | min }} and {{ earlier | max }}
            {%- endif %}
        )

        {%- if sharing %}, readers as ({{ tightlift.readers(sharing) }}) {%- endif %}

        {%- set columns, joined = {}, {} %}
        {%- for name, events in facts.items() %}
            {%- set fact = settings.facts[name] %}
            {%- set own = summed | selectattr('metric.fact', 'eq', name) | list %}
            {%- set is_shared = sharing and events.timed and fact.is_direct %}
            {%- do joined.update({fact.alias: sharing if is_shared else 'units.experiment_number'}) %}
            {%- set first_seen = ['units.' ~ tightlift.seen_column(fact), fact.alias ~ '.first_day'] %}
            {%- do columns.update({tightlift.seen_column(fact): 'coalesce(' ~ first_seen | join(', ') ~ ')'}) %}
            {%- for feature in own %}
                {%- do columns.update(tightlift.accumulated(settings, feature, fact.alias, due)) %}
            {%- endfor %},

            {{ fact.alias }} as (
                {%- if not events.timed %}{{ tightlift._sums(settings, events, own, due, 'units.is_first_batch') }}
                {%- else %}
                    {{ tightlift._sums(settings, tightlift.between_days(events, unsettled), own, due, 'units.from_day is null') }}
                    {%- if settled %}
                        union all
                        {{ tightlift._sums(settings, tightlift.between_days(events, settled), own, due, 'events.happened_day > units.from_day', 'readers' if is_shared else 'started', reads_look_back=false) }}
                    {%- endif %}
                {%- endif %}
            )
        {%- endfor %}

        {%- if tightlift.firsts_features(settings) %}
            {%- do joined.update({'counted_firsts': 'units.experiment_number'}) %},

            counted_firsts as (
                select
                    firsts.experiment_number,
                    firsts.unit_id
                    {%- for feature in tightlift.firsts_features(settings) %}
                        {%- for column in tightlift.slot_columns(feature, due) %}
                            ,
                            count(
                                case
                                    when
                                        firsts.place = {{ feature.place }}
                                        {%- if tightlift.grows_by_look(feature) %}
                                            and firsts.on_day <= spans.first_look_day + {{ loop.index0 }}
                                        {% endif %}
                                    then 1
                                end
                            ) as {{ column }}
                            {%- do columns.update({column: tightlift.as_stored(settings, 'coalesce(counted_firsts.' ~ column ~ ', 0)')}) %}
                        {%- endfor %}
                    {%- endfor %}
                from {{ ref('int_tightlift__firsts') }} as firsts
                inner join spans on firsts.experiment_number = spans.experiment_number
                where firsts.is_counted
                group by firsts.experiment_number, firsts.unit_id
            )
        {%- endif %}

    select
        cast({{ batch }} as integer) as batch {{ tightlift.also(carried, 'units') }},
        {{ tightlift.select_list(columns) }}
    from started as units
    {%- for name, number in joined.items() %}
        left join {{ name }} on {{ number }} = {{ name }}.experiment_number and units.unit_id = {{ name }}.unit_id
    {%- endfor %}
{% endmacro %}


{#- The batches that the due experiments have between them, in order. With none, one batch still makes the table. -#}
{% macro batch_numbers(due) %}
    {{ return(due | sum(attribute='batches', start=[]) | map(attribute='number') | unique | sort or [0]) }}
{% endmacro %}


{#- Sums, counts, conversions and retention over one fact, for the units and events that meet `condition`. -#}
{% macro _sums(settings, events, features, due, condition, units='started', reads_look_back=true) %}
    {% set events, units = tightlift.with_clocks(events, units) %}
    {% set amounts, columns, wanted, sums = {}, {}, [], [] %}
    {% for feature in features %}
        {% set is_read = reads_look_back or feature.span == 'during' %}
        {% if is_read %}
            {% set amount = tightlift._event_amount(events.table, feature.metric) %}
            {% set name = amounts.setdefault(amount, 'amount' ~ amounts | length) %}
            {% do columns.update({name: amount}) %}
            {% set counts = tightlift.in_span(events, feature) ~ tightlift.not_yet_kept(feature, due | rejectattr('is_settled') | list) %}
            {% do wanted.append('case when ' ~ counts ~ ' then events.' ~ name ~ ' end as ' ~ feature.alias) %}
        {% endif %}
        {% for column, total in tightlift.increments(feature, 'spanned', due).items() %}
            {% do sums.append((total if is_read else tightlift.double('null')) ~ ' as ' ~ column) %}
        {% endfor %}
    {% endfor %}
    select experiment_number, unit_id, min(seen_day) as first_day {{ tightlift.also(sums) }}
    from
        (
            select
                units.experiment_number,
                units.unit_id,
                {{ tightlift._seen_day(settings, events, due) }} as seen_day,
                events.happened_day - units.first_look_day as slot {{ tightlift.also(wanted) }}
            from {{ tightlift.joined_events(settings, events, columns, units) }}
            where {{ condition }}
        ) as spanned
    group by experiment_number, unit_id
{% endmacro %}


{#- The days between a unit's earlier exposure and its entry are not always read, so an event on them is never seen. -#}
{% macro _seen_day(settings, events, due) %}
    {% if not events.timed or not tightlift.days_before_start(due) %} {{ return('events.happened_day') }} {% endif %}
    {% set time, reach = tightlift._time_of(events), tightlift.micros_in(settings.longest_lookback) %}
    {{ return(
        'case when ' ~ time ~ ' < ' ~ tightlift._on_clock_of(events, 'units.met_at') ~ ' or '
        ~ time ~ ' >= ' ~ tightlift._on_clock_of(events, 'units.exposed_at') ~ ' - ' ~ reach ~ ' then events.happened_day end'
    ) }}
{% endmacro %}


{% macro _event_amount(table, metric) %}
    {% set amount = tightlift.metric_number(table, metric) if metric.value or metric.value_sql else tightlift.double(1) %}
    {% set amount = 'abs(' ~ amount ~ ')' if tightlift._type_of(metric).is_yes_or_no and (metric.value or metric.value_sql) else amount %}
    {{ return(amount if metric.where is none else 'case when ' ~ tightlift.user_sql(metric.where) ~ ' then ' ~ amount ~ ' end') }}
{% endmacro %}


{#- A further condition that leaves out the events which a feature's kept total already holds. -#}
{% macro not_yet_kept(feature, due) %}
    {% set numbers = [] %}
    {% for experiment in due if feature.alias in experiment.kept_columns %}
        {% do numbers.append(experiment.number) %}
    {% endfor %}
    {% set is_kept = 'units.experiment_number in (' ~ numbers | join(', ') ~ ') and events.happened_day <= coalesce(units.kept_day, -1)' %}
    {% set is_behind = tightlift.is_behind(due, feature.alias, 'units', 'events.happened_day') %}
    {{ return(' and not (' ~ is_kept ~ (' and not ' ~ is_behind if is_behind else '') ~ ')' if numbers else '') }}
{% endmacro %}


{#- The columns that pass unchanged from int_tightlift__units through every batch. -#}
{% macro columns_of_totals(settings) %}
    {{ return(['experiment_number', 'period', 'kept_day'] + tightlift.kept_unit_columns(settings) | list + tightlift.carried_columns(settings)) }}
{% endmacro %}


{% macro open_facts(settings, due) %}
    {% set facts, unit_kind = {}, tightlift.id_kind_of_units() %}
    {% for name, fact in tightlift.used_facts(settings).items() %}
        {% do facts.update({name: tightlift.open_events(fact, unit_kind, due)}) %}
    {% endfor %}
    {{ return(facts) }}
{% endmacro %}

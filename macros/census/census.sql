{#- The first and last day that this run counts. The first is none where no experiment is checked. -#}
{% macro checked_days() %}
    {% set experiments = ref('int_tightlift__experiments') %}
    {% if not tightlift.is_building() %} {{ return((none, none)) }} {% endif %}
    {% set first, as_of = run_query('select min(check_from) as first_day, max(as_of) as as_of from ' ~ experiments).rows[0] %}
    {% if first is none %} {{ return((none, none)) }} {% endif %}
    {{ return((first | int, tightlift.day_number(as_of))) }}
{% endmacro %}


{% macro day_number(date) %}
    {{ return((modules.datetime.date.fromisoformat((date | string)[:10]) - modules.datetime.date(1970, 1, 1)).days) }}
{% endmacro %}


{#- Rows of the census from `rows`, a query with experiment_key and on_day, and aggregates over it by measure. -#}
{% macro _census_rows(name, rows, measures) %}
    {% set aggregates, names, fenced = {}, [], '(' ~ rows ~ ' ' ~ tightlift.engine().fence ~ ') as counted' %}
    {% for measure, sql in measures.items() %}
        {% do aggregates.update({loop.index: sql}) %} {% do names.append([loop.index, measure]) %}
    {% endfor %}
    select
        {{ tightlift.text_literal(name) }} as source_name,
        amounts.experiment_key,
        amounts.on_day,
        named.measure,
        amounts.amount
    from ({{ tightlift.long_aggregates(fenced, ['experiment_key', 'on_day'], aggregates) }}) as amounts
    inner join ({{ tightlift.literal_rows(['slot', 'measure'], names) }}) as named on amounts.slot = named.slot
{% endmacro %}


{#- A number from 1 to 2 that stands for these values. A checksum weights each row by it, so that moving a value shows. -#}
{% macro _weight(expressions) %}
    {{ return('(1 + ' ~ tightlift.double('mod(' ~ tightlift.quick_hash(expressions) ~ ', 1000003)') ~ ' / 1000003)') }}
{% endmacro %}


{#-
    The checksums of a value, by measure. Their terms are never negative, so none cancel. The first shows any change of
    size or to NULL, but is the same for 1 and -3. The second tells those apart.
-#}
{% macro _checksums(name, value, may_be_negative=true) %}
    {% set measures = {name: 'coalesce(sum(row_weight * (abs(' ~ value ~ ') + ' ~ value ~ ' / 2 + 1e-9)), 0)'} %}
    {% set positive = 'coalesce(sum(row_weight * (abs(' ~ value ~ ') + ' ~ value ~ ')), 0)' %}
    {{ return(dict(measures, **{name ~ ' positive': positive}) if may_be_negative else measures) }}
{% endmacro %}


{% macro exposures_census(settings, first, last) %}
    {#- Ids become text when a second table is added, which changes every weight, so the checksums then take other names. -#}
    {% set id_form = 'as text ' if settings.assignment_tables | length > 1 else '' %}
    {% set columns, measures = [], {'rows': 'count(*)', id_form ~ 'units': 'sum(row_weight)'} %}
    {% for name in settings.labels %}
        {% do columns.append(tightlift._weight(['unit_id', 'exposed_at', 'variant', 'label' ~ loop.index]) ~ ' as label' ~ loop.index) %}
        {% do measures.update({id_form ~ local_md5('label' ~ name)[:10]: 'sum(label' ~ loop.index ~ ')'}) %}
    {% endfor %}
    {% for feature in settings.features.values() if not feature.from_events %}
        {% set metric = feature.get('metric') %}
        {% set meaning = [metric.type, metric.value, metric.value_sql, metric.where] if metric else feature.column %}
        {% do columns.append(feature.alias) %}
        {% do measures.update(tightlift._checksums(id_form ~ local_md5(meaning | string)[:10], feature.alias)) %}
    {% endfor %}
    {% set exposures = tightlift.open_exposures(settings, [] if first is none else [[first, last]]) %}
    {% set rows %}
        select
            lower(experiment_id) as experiment_key, exposed_day as on_day,
            {{ tightlift._weight(tightlift.identifying_columns(settings.assignments)) }} as row_weight {{ tightlift.also(columns) }}
        from {{ tightlift.exposure_rows(exposures, ['experiment_id'] + tightlift.unit_columns(settings)) }} as exposures
        where
            {{ '1 = 0' if first is none else 'exposed_day between ' ~ first ~ ' and ' ~ last }}
            and {{ tightlift.all_present(['experiment_id'] + tightlift.identifying_columns(settings.assignments)) }}
    {% endset %}
    {{ tightlift._census_rows('(exposures)', rows, measures) }}

    {% for spec in settings.assignment_tables %}
        {% set table = tightlift.open_table(spec) %}
        {% set time = tightlift.time_column(table, spec) %}
        {% set whole_table %}
            select {{ tightlift.text_literal(spec.number | string) }} as experiment_key, {{ time.day }} as on_day
            from {{ table.relation }} where {{ tightlift.roughly_between(time, first, last) }}
        {% endset %}
        union all
        {{ tightlift._census_rows('(assignments)', whole_table, {'rows': 'count(*)'}) }}
    {% endfor %}
{% endmacro %}


{#- Rows are counted before the fact's `where`, so that editing it is not mistaken for a change in the table. -#}
{% macro fact_census(settings, fact, first, last) %}
    {% set table, wanted, ids, real_ids = tightlift.open_table(fact), tightlift.user_sql(fact.where), [], [] %}
    {% for id_type in fact.ids %}
        {% set id = tightlift.id_of(table, fact, id_type) %}
        {% do ids.append(id.sql) %} {% do real_ids.append(tightlift.real_id(id)) %}
    {% endfor %}
    {% set time = tightlift.time_column(table, fact) if fact.timed else none %}
    {% set identity = ids + ([time.stamp] if time else []) %}
    {% set is_usable = '(' ~ real_ids | join(' is not null or ') ~ ' is not null)' ~ (' and ' ~ time.stamp ~ ' is not null' if time else '') %}
    {% set columns = {
        'experiment_key': tightlift.text_literal(''),
        'on_day': time.day if time else 'cast(0 as bigint)',
        'row_weight': tightlift._weight(identity),
        'is_unusable': '(' ~ wanted ~ ' and not (' ~ is_usable ~ '))',
    } %}
    {% set measures = {'rows': 'count(*)', 'unusable': 'count(case when is_unusable then 1 end)'} %}

    {% if time and time.kind != 'date' %}
        {% set hour = tightlift.micros_in(1 / 24) %}
        {% do columns.update({'time_of_day': 'case when ' ~ wanted ~ ' then mod(' ~ time.stamp ~ ', ' ~ 24 * hour ~ ') end'}) %}
        {% do measures.update({
            'stamped': 'count(time_of_day)', 'earliest': 'min(time_of_day)', 'latest': 'max(time_of_day)',
            'at_midnight': 'count(case when time_of_day = 0 then 1 end)',
            'an_hour_before': 'count(case when time_of_day = ' ~ 23 * hour ~ ' then 1 end)',
            'on_the_hour': 'count(case when mod(time_of_day, ' ~ hour ~ ') = 0 then 1 end)',
        }) %}
    {% endif %}

    {% for metric in settings.features.values() | selectattr('from_events') | map(attribute='metric') %}
        {% for step in metric.steps or [metric] if step.fact == fact.name %}
            {% set is_counted = metric.value is none and metric.value_sql is none %}
            {% set is_distinct = not is_counted and tightlift._type_of(metric).firsts_macro %}
            {% set key = local_md5([fact.ids.values() | list, fact.where, step.where, metric.value, metric.value_sql, is_distinct] | string)[:10] %}
            {% set value = '1' if is_counted
                else tightlift._weight(identity + [tightlift.distinct_value(table, metric)]) if is_distinct
                else tightlift.metric_number(table, metric) %}
            {% set holds = wanted ~ ' and ' ~ tightlift.user_sql(step.where) %}
            {% do columns.update({'v' ~ key: 'case when ' ~ holds ~ ' then ' ~ tightlift.double(value) ~ ' else -1e-9 end'}) %}
            {% do measures.update(tightlift._checksums(key, 'v' ~ key, may_be_negative=not (is_counted or is_distinct))) %}
            {% do measures.update({} if is_counted or is_distinct else {'nulls ' ~ key: 'count(*) - count(v' ~ key ~ ')'}) %}
        {% endfor %}
    {% endfor %}

    {% set rows %}
        select {{ tightlift.select_list(columns) }} from {{ table.relation }}
        {%- if time %}
        where {{ tightlift.roughly_between(time, first, last) }} or {{ time.sql }} is null
        {%- endif %}
    {% endset %}
    {{ tightlift._census_rows(fact.name, rows, measures) }}
    {% for unit_type, route in fact.routes.items() if route.linked %}
        union all
        {{ tightlift._links_census(table, fact, unit_type, time, columns, first, last) }}
    {% endfor %}
{% endmacro %}


{#- The events that reach a unit only by a link. A new link changes the days on which its id has events, and no others. -#}
{% macro _links_census(table, fact, unit_type, time, columns, first, last) %}
    {% set own = dict(tightlift.reaching_id(table, fact, unit_type), on_day=columns.on_day, row_weight=columns.row_weight) %}
    {% set rows %}
        select {{ tightlift.text_literal('') }} as experiment_key, logged.on_day, logged.row_weight * linked.weight as weight
        from (
            select {{ tightlift.select_list(own) }} from {{ table.relation }}
            where {{ tightlift.user_sql(fact.where) }} {{ 'and ' ~ tightlift.roughly_between(time, first, last) if time }}
        ) as logged
        inner join (
            select id_type, linked_id, sum({{ tightlift._weight(['unit_id', 'earliest_at', 'latest_at']) }}) as weight
            from {{ ref('int_tightlift__links') }}
            where unit_type = {{ tightlift.text_literal(unit_type) }}
            group by id_type, linked_id
        ) as linked on {{ tightlift.same('logged', 'linked', ['id_type', 'linked_id']) }}
        where logged.id_type != {{ tightlift.text_literal(unit_type) }}
    {% endset %}
    {{ tightlift._census_rows(fact.name ~ tightlift._catalogue().linked ~ unit_type, rows, {
        'rows': 'count(weight)', 'links': 'sum(weight)',
    }) }}
{% endmacro %}

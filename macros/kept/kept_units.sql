{#- What a kept unit has besides its labels and totals, with the type of each. -#}
{% macro kept_unit_columns(settings, id_kind='text') %}
    {% set text = dbt.type_string() %}
    {% set types = {
        'variant': text, 'unit_id': 'bigint' if id_kind == 'integer' else text, 'exposed_at': 'bigint',
        'exposed_day': 'bigint', 'met_at': 'bigint', 'bucket': 'integer',
    } %}
    {% for name, type in tightlift._occasional_columns().items() %}
        {% if name in tightlift.repeat_columns(settings) or (settings.assignments.cluster and name.startswith('cluster')) %}
            {% do types.update({name: type}) %}
        {% endif %}
    {% endfor %}
    {{ return(types) }}
{% endmacro %}


{% macro _occasional_columns() %}
    {% set text = dbt.type_string() %}
    {{ return({
        'crossed_day': 'bigint', 'changed_day': 'bigint', 'ambiguous_day': 'bigint', 'cluster_id': text,
        'cluster_variant': text, 'cluster_entered_at': 'bigint', 'cluster_crossed_day': 'bigint',
    }) }}
{% endmacro %}


{#- The totals that a unit carries from the kept table, by today's column. Distinct values and funnel steps are kept apart. -#}
{% macro summed_features(settings) %}
    {% set found = [] %}
    {% for feature in settings.features.values() if feature.from_events and not tightlift._type_of(feature.metric).firsts_macro %}
        {% do found.append(feature) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}


{#- One of today's columns, from wherever each experiment's kept rows have it. It is NULL where it must be read again. -#}
{% macro kept_value(due, name, type) %}
    {% set numbers, cases = {}, [] %}
    {% for experiment in due if name in experiment.kept_columns %}
        {% do numbers.setdefault(experiment.kept_columns[name], []).append(experiment.number) %}
    {% endfor %}
    {% for column, own in numbers.items() %}
        {% do cases.append('when due.experiment_number in (' ~ own | join(', ') ~ ') then stored.' ~ column) %}
    {% endfor %}
    {{ return('cast(' ~ ('case ' ~ cases | join(' ') ~ ' end' if cases else 'null') ~ ' as ' ~ type ~ ')') }}
{% endmacro %}


{#-
    A total that the vars left out for a while is behind the others: it lacks the later units, and the later events of
    all units. This says whether a unit, or its event on `day`, is one of those. It is none where no total is behind.
-#}
{% macro is_behind(due, name, units, day=none) %}
    {% set cases = [] %}
    {% for experiment in due if name in experiment.behind %}
        {% set last_day = experiment.behind[name] %}
        {% do cases.append(
            units ~ '.experiment_number = ' ~ experiment.number ~ ' and (' ~ units ~ '.exposed_at >= '
            ~ tightlift.midnight_of(last_day + 1) ~ (' or ' ~ day ~ ' > ' ~ last_day if day else '') ~ ')'
        ) %}
    {% endfor %}
    {{ return('(' ~ cases | join(' or ') ~ ')' if cases else none) }}
{% endmacro %}


{#- The kept units of the due experiments, under today's column names. -#}
{% macro due_kept_units(settings, kept, due, id_kind) %}
    {% set columns, rows = {}, [] %}
    {% for name, type in tightlift.kept_unit_columns(settings, id_kind).items() %}
        {% do columns.update({name: 'cast(' ~ ('stored.' ~ name if name in kept.kinds else 'null') ~ ' as ' ~ type ~ ')'}) %}
    {% endfor %}
    {% for name in ['variant', 'cluster_variant'] if name in columns and name in kept.kinds %}
        {% do columns.update({name: tightlift.respelled_variant(due, 'due.experiment_number', 'stored.' ~ name)}) %}
    {% endfor %}
    {% for name in tightlift.label_columns(settings) %}
        {% do columns.update({name: 'coalesce(' ~ tightlift.kept_value(due, name, dbt.type_string()) ~ ", '(null)')"}) %}
    {% endfor %}
    {% for feature in settings.features.values() | rejectattr('from_events') | list + tightlift.summed_features(settings) %}
        {% do columns.update({feature.alias: tightlift.kept_value(due, feature.alias, tightlift.type_double())}) %}
    {% endfor %}
    {% for fact in tightlift.used_facts(settings).values() %}
        {% set name = tightlift.seen_column(fact) %}
        {% do columns.update({name: 'stored.' ~ name if name in kept.kinds else 'cast(null as bigint)'}) %}
    {% endfor %}
    {% for experiment in due if experiment.kept_day is not none %}
        {% do rows.append([experiment.id, experiment.number, experiment.kept_day, experiment.rereads_units | int]) %}
    {% endfor %}
    select due.experiment_number, due.kept_day, due.rereads_units, {{ tightlift.select_list(columns) }}
    from {{ kept.relation }} as stored
    inner join
        ({{ tightlift.literal_rows(['experiment_id', 'experiment_number', 'kept_day', 'rereads_units'], rows) }}) as due
        on stored.experiment_id = due.experiment_id
    where stored.kept_state is null
{% endmacro %}


{#- The column with the first day on which a unit had any event in a fact. -#}
{% macro seen_column(fact) %} {{ return('seen_' ~ local_md5(fact.name)[:8]) }} {% endmacro %}


{#- The rows of a kept table that stay as they are: those of other experiments that are still being rechecked. -#}
{% macro still_kept(keeping) %}
    {% set schedule = ref('int_tightlift__schedule') %}
    drop_after >= (select coalesce(max(confirmed_day), 0) from {{ schedule }})
    and experiment_id not in (select experiment_id from {{ schedule }} where erases_units)
    {% for experiment in keeping %} and experiment_id != {{ tightlift.text_literal(experiment.id) }} {% endfor %}
{% endmacro %}


{#- A row for each experiment whose totals this run keeps. The first row matches none, and keeps the list from being empty. -#}
{% macro keeping_rows(keeping) %}
    {% set rows = [['', -1, 0, 0, 0, 0, '']] %}
    {% for each in keeping %}
        {% do rows.append([each.id, each.number, each.keep.day, each.keep.batch, each.keep.slot, each.keep.drop_after, each.keep.state]) %}
    {% endfor %}
    {{ return(tightlift.literal_rows(
        ['experiment_id', 'experiment_number', 'kept_day', 'batch', 'slot', 'drop_after', 'kept_state'], rows
    )) }}
{% endmacro %}


{#- The columns of int_tightlift__kept_units, as SQL for a unit of this run, for its state's row, and for a row that stays. -#}
{% macro columns_to_keep(settings, kept, due) %}
    {% set double, fresh, state, staying = tightlift.type_double(), {}, {}, {} %}
    {#- Ids that were kept as text stay text, since they need not be numbers. -#}
    {% set id_kind = 'text' if kept and kept.kinds.unit_id != 'integer' else tightlift.id_kind_of_units() %}
    {% set types = tightlift.kept_unit_columns(settings, id_kind) %}
    {% for name in types %}
        {% set is_later_event = name.endswith('_day') and name != 'exposed_day' %}
        {% do fresh.update({name: 'case when units.' ~ name ~ ' <= keeping.kept_day then units.' ~ name ~ ' end' if is_later_event else 'units.' ~ name}) %}
    {% endfor %}
    {% for name in tightlift.label_columns(settings) %}
        {% do types.update({name: dbt.type_string()}) %} {% do fresh.update({name: 'units.' ~ name}) %}
    {% endfor %}
    {% for feature in settings.features.values() | rejectattr('from_events') | list + tightlift.summed_features(settings) %}
        {% do types.update({feature.alias: double}) %}
        {% do fresh.update({feature.alias: tightlift.total_at(feature, 'units', 'keeping.slot', due)}) %}
    {% endfor %}
    {% for fact in tightlift.used_facts(settings).values() %}
        {% set name = tightlift.seen_column(fact) %}
        {% do types.update({name: 'bigint'}) %}
        {% do fresh.update({name: 'case when units.' ~ name ~ ' <= keeping.kept_day then units.' ~ name ~ ' end'}) %}
    {% endfor %}

    {% set carried = tightlift._carried_columns(kept, due, types) %}
    {% for name, sql in carried.items() %}
        {% do types.update({name: tightlift._type_of_kept(name)}) %} {% do fresh.update({name: sql}) %}
    {% endfor %}

    {#- Rows that stay may have columns that today's settings do not use. -#}
    {% for name, type in tightlift._occasional_columns().items() if kept and name in kept.kinds %}
        {% do types.setdefault(name, type) %}
    {% endfor %}
    {% set has_paused = kept and 'paused_' in kept.kinds | join %}
    {% set states = run_query('select kept_state from ' ~ kept.relation ~ ' where kept_state is not null').columns[0].values() | join if has_paused else '' %}
    {% for name in (kept.kinds if kept else []) if modules.re.fullmatch('(x|label)[0-9]+', name) or (name.startswith('paused_') and name in states) %}
        {% do types.setdefault(name, tightlift._type_of_kept(name)) %}
    {% endfor %}
    {% for name, type in types.items() %}
        {% do fresh.update({name: 'cast(' ~ fresh.pop(name, 'null') ~ ' as ' ~ type ~ ')'}) %}
        {% do state.update({name: 'cast(null as ' ~ type ~ ')'}) %}
        {% do staying.update({name: 'cast(' ~ (name if kept and name in kept.kinds else 'null') ~ ' as ' ~ type ~ ')'}) %}
    {% endfor %}
    {% for feature in tightlift.valued_features(settings) %}
        {% do state.update({feature.alias: 'cast(coalesce(null_counts.' ~ feature.alias ~ ', 0) as ' ~ double ~ ')'}) %}
    {% endfor %}
    {{ return({'fresh': fresh, 'state': state, 'staying': staying, 'carries': carried | length > 0, 'id_type': types.unit_id}) }}
{% endmacro %}


{#-
    What a unit carries over unchanged from its last kept row, `stored`, because today's vars leave it out: the paused
    totals, and the days on which it was first seen in their facts. Distinct values and funnel steps have no column.
-#}
{% macro _carried_columns(kept, due, in_use) %}
    {% set cases, columns = {}, {} %}
    {% for experiment in due if experiment.keep %}
        {% for name, stored in experiment.keep.paused_columns.items() if stored in kept.kinds %}
            {% do cases.setdefault(name, []).append('when ' ~ experiment.number ~ ' then stored.' ~ stored) %}
        {% endfor %}
    {% endfor %}
    {% for name, own in cases.items() %}
        {% do columns.update({name: 'case keeping.experiment_number ' ~ own | join(' ') ~ ' end'}) %}
    {% endfor %}
    {% for name in (kept.kinds if kept else []) if name.startswith('seen_') and name not in in_use %}
        {% do columns.update({name: 'stored.' ~ name}) %}
    {% endfor %}
    {{ return(columns) }}
{% endmacro %}


{% macro _type_of_kept(name) %}
    {{ return('bigint' if name.startswith('seen_') else dbt.type_string() if 'label' in name else tightlift.type_double()) }}
{% endmacro %}


{#- Writes in dbt's log what this run found and will do. A Python model has no way to. -#}
{% macro log_plan() %}
    {% set sql = 'select log_line from ' ~ ref('int_tightlift__schedule') ~ ' where log_line is not null' %}
    {% for row in (run_query(sql).rows if tightlift.is_building() else []) %}
        {% do log('tightlift: ' ~ row[0], info=true) %}
    {% endfor %}
    {{ return('') }}
{% endmacro %}

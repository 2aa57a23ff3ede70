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
    {% set experiments = ref('int_tightlift__experiments') %}
    {% set as_of = run_query('select max(as_of) as as_of from ' ~ experiments).rows[0][0] %}
    {#- An as_of that is mistyped into the future must not drop totals that cannot be made again. -#}
    {% set today = [tightlift.day_number(as_of), tightlift.day_number(run_started_at)] | min if as_of else 0 %}
    {% set ids = [] %}
    {% for experiment in keeping %} {% do ids.append(tightlift.text_literal(experiment.id)) %} {% endfor %}
    {{ return('drop_after >= ' ~ today ~ (' and experiment_id not in (' ~ ids | join(', ') ~ ')' if ids else '')) }}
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
    {% set types = tightlift.kept_unit_columns(settings, tightlift.id_kind_of_units()) %}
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

    {#- Rows that stay may have columns that today's settings do not use. -#}
    {% for name, type in tightlift._occasional_columns().items() if kept and name in kept.kinds %}
        {% do types.setdefault(name, type) %}
    {% endfor %}
    {% for name in (kept.kinds if kept else []) if modules.re.fullmatch('(x|label)[0-9]+', name) %}
        {% do types.setdefault(name, double if name[0] == 'x' else dbt.type_string()) %}
    {% endfor %}
    {% for name, type in types.items() %}
        {% do fresh.update({name: 'cast(' ~ fresh.pop(name, 'null') ~ ' as ' ~ type ~ ')'}) %}
        {% do state.update({name: 'cast(null as ' ~ type ~ ')'}) %}
        {% do staying.update({name: 'cast(' ~ (name if kept and name in kept.kinds else 'null') ~ ' as ' ~ type ~ ')'}) %}
    {% endfor %}
    {% for feature in tightlift.valued_features(settings) %}
        {% do state.update({feature.alias: 'cast(coalesce(null_counts.' ~ feature.alias ~ ', 0) as ' ~ double ~ ')'}) %}
    {% endfor %}
    {{ return({'fresh': fresh, 'state': state, 'staying': staying}) }}
{% endmacro %}

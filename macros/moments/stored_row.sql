{#- The columns of a row of tightlift__moments. Those in `kept` are selected by name, and keywords give SQL for others. -#}
{% macro stored_row(statistic, value, kept=[]) %}
    {% set everyone, nothing = tightlift.text_literal('(all)'), 'cast(null as ' ~ dbt.type_string() ~ ')' %}
    {% set columns = {
        'experiment_id': 'experiment_id', 'look': 'look', 'population': everyone, 'segment': everyone,
        'segment_value': everyone, 'variant': everyone, 'fold': '0', 'statistic': tightlift.text_literal(statistic or ''),
        'feature': nothing, 'other_feature': nothing, 'value': tightlift.double(value), 'detail': nothing,
        'period': '0',
    } %}
    {% for name in kept %} {% do columns.update({name: name}) %} {% endfor %}
    {% do columns.update(kwargs) %}
    {% do columns.update({'fold': 'cast(' ~ columns.fold ~ ' as bigint)', 'period': 'cast(' ~ columns.period ~ ' as bigint)'}) %}
    {{ return(tightlift.select_list(columns)) }}
{% endmacro %}


{#- A row of int_tightlift__tallies: a stored row, whether it goes on to the history, and what only this run needs. -#}
{% macro tally_row(statistic, value, kept=[], is_stored='true', place='null', run_id='null') %}
    {{ return(tightlift.stored_row(
        statistic, value, kept, is_stored='(' ~ is_stored ~ ')', place='cast(' ~ place ~ ' as integer)',
        run_id='cast(' ~ run_id ~ ' as ' ~ dbt.type_string() ~ ')', **kwargs
    )) }}
{% endmacro %}


{#- The stored rows in `source`, with what the query's `due` looks add to each, in the order of the table's columns. -#}
{% macro history_rows(settings, source) %}
    select
        stored.experiment_id,
        cast(due.as_of as date) as as_of
        {{ tightlift.also(['population', 'segment', 'segment_value', 'variant', 'fold'], 'stored') }}
        {{ tightlift.also(['statistic', 'feature', 'other_feature', 'value', 'detail'], 'stored') }},
        cast({{ settings.format_version }} as bigint) as format_version,
        stored.period,
        due.generation,
        stored.look
    from {{ source }} as stored
    inner join due on {{ tightlift.same('stored', 'due', ['experiment_id', 'look']) }}
{% endmacro %}


{% macro stored_columns() %}
    {{ return(tightlift._catalogue().group_keys + ['population', 'statistic', 'feature', 'other_feature', 'detail']) }}
{% endmacro %}


{#- Each of the `names` columns as a row of (keys, statistic, amount). -#}
{% macro named_rows(source, keys, names) %}
    {% set amounts = {} %}
    {% for name in names %} {% do amounts.update({loop.index: tightlift.double(name)}) %} {% endfor %}
    select
        {{ keys | join(', ') }},
        amount,
        case slot {% for name in names %} when {{ loop.index }} then '{{ name }}' {% endfor %} end as statistic
    from ({{ tightlift.unpivot(source, keys, amounts) }}) as slotted
{% endmacro %}

{#-
    The experiments that have a look to compute, each with the fields of its Work and its Reading from the schedule.
    The list is empty until the models are being built.
-#}
{% macro due_experiments() %}
    {% set schedule, found, lengths = ref('int_tightlift__schedule'), [], [1] %}
    {% set sql = 'select experiment_number, work from ' ~ schedule ~ ' where work is not null' %}
    {% for number, work in (run_query(sql).rows if tightlift.is_building() else []) %}
        {% set experiment = fromjson(work) %}
        {% do found.append(dict(experiment, number=number | int, last_day=experiment.batches[-1].last)) %}
        {% for batch in experiment.batches %} {% do lengths.append(batch.last - batch.first + 1) %} {% endfor %}
    {% endfor %}
    {% for experiment in found %} {% do experiment.update({'slots': lengths | max}) %} {% endfor %}
    {{ return(found | sort(attribute='number')) }}
{% endmacro %}


{#- The looks to compute, as they follow FROM. With no timestamps an experiment cannot be idle, so every due look is one. -#}
{% macro looks(settings) %}
    {% set due = '(select * from ' ~ ref('int_tightlift__schedule') ~ " where state = 'due')" %}
    {{ return(ref('int_tightlift__looks') if settings.assignments.timestamp else due) }}
{% endmacro %}


{#- A row for each due experiment, with the limits of what its looks see. -#}
{% macro due_spans() %}
    select
        experiment_key,
        experiment_number,
        opens_at,
        closes_at,
        min(first_day) as first_day,
        max(look_day) as last_look_day
    from {{ ref('int_tightlift__schedule') }}
    where state = 'due'
    group by experiment_key, experiment_number, opens_at, closes_at
{% endmacro %}


{#- The units, with those limits, as joined_events needs them. -#}
{% macro units_with_spans() %}
    select given.*, spans.closes_at, spans.last_look_day
    from {{ ref('int_tightlift__units') }} as given
    inner join ({{ tightlift.due_spans() }}) as spans on given.experiment_number = spans.experiment_number
{% endmacro %}


{#- The allocation period, from 1, in which a unit of `units` entered at the time `entered_at`. -#}
{% macro period_of(due, units, entered_at) %}
    {% set cases = [] %}
    {% for experiment in due %}
        {% for start in experiment.period_starts | reverse %}
            {% do cases.append(
                'when ' ~ units ~ '.experiment_number = ' ~ experiment.number ~ ' and ' ~ entered_at ~ ' >= ' ~ start
                ~ ' then ' ~ (loop.revindex + 1)
            ) %}
        {% endfor %}
    {% endfor %}
    {{ return('cast(' ~ ('case ' ~ cases | join(' ') ~ ' else 1 end' if cases else '1') ~ ' as integer)') }}
{% endmacro %}


{#- Whether a unit came before its experiment's enrolment ended. Later exposures can still show it in a second arm. -#}
{% macro is_enrolled(due, units) %}
    {% set conditions = ['1 = 1'] %}
    {% for each in due if each.enrols_until is not none %}
        {% do conditions.append('(' ~ units ~ '.experiment_number != ' ~ each.number ~ ' or ' ~ units ~ '.exposed_at < ' ~ each.enrols_until ~ ')') %}
    {% endfor %}
    {{ return(conditions | join(' and ')) }}
{% endmacro %}


{#- Whether a row is of an experiment whose assignments table has this dimension or segment. -#}
{% macro has_label(settings, due, name) %}
    {% set lacking = [] %}
    {% for each in due %}
        {% set table = settings.assignment_tables[each.table] %}
        {% do lacking.extend([] if name in table.dimensions + table.segments else [tightlift.text_literal(each.id)]) %}
    {% endfor %}
    {{ return('experiment_id not in (' ~ lacking | join(', ') ~ ')' if lacking else '1 = 1') }}
{% endmacro %}


{#- The arm, under one spelling where it was logged in several. -#}
{% macro respelled_variant(due, number, variant) %}
    {% set cases = [] %}
    {% for experiment in due %}
        {% for logged, arm in experiment.spellings.items() %}
            {% do cases.append(
                'when ' ~ number ~ ' = ' ~ experiment.number ~ ' and ' ~ variant ~ ' = ' ~ tightlift.text_literal(logged)
                ~ ' then ' ~ tightlift.text_literal(arm)
            ) %}
        {% endfor %}
    {% endfor %}
    {{ return('case ' ~ cases | join(' ') ~ ' else ' ~ variant ~ ' end' if cases else variant) }}
{% endmacro %}

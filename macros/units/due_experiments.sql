{#-
    The experiments that have a look to compute, each with its days and its `reading`: how the schedule found that its
    rows must be read. The list is empty until the models are being built.
-#}
{% macro due_experiments() %}
    {% set schedule, found = ref('int_tightlift__schedule'), [] %}
    {% set sql %}
        select experiment_number, reading, min(first_day) as first_day, max(look_day) as last_day
        from {{ schedule }} where state = 'due' group by experiment_number, reading
    {% endset %}
    {% for number, reading, first_day, last_day in (run_query(sql).rows if tightlift.is_building() else []) %}
        {% do found.append(dict(fromjson(reading), number=number | int, first_day=first_day | int, last_day=last_day | int)) %}
    {% endfor %}
    {{ return(found | sort(attribute='number')) }}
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

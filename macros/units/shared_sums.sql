{#-
    Once a unit's windows have all opened, and closed if they ever do, its new events add the same to each of its
    experiments whose batch has the same days. Those events are then summed once, under a number that the experiments
    share.

    Gives SQL for the number under which a row of `units` has its sums, or none where no two experiments could share.
    Each of `spans` is an experiment's row of the batch's spans.
-#}
{% macro sharing_of_sums(settings, due, spans) %}
    {% set edges, alike, cases = [0], {}, [] %}
    {% for feature in tightlift.summed_features(settings) if tightlift.grows_by_look(feature) %}
        {% do edges.append(feature.metric.window.end_day or feature.metric.window.start_day) %}
    {% endfor %}
    {#- Windows are of 24-hour days, so one more day allows for a change of the clocks. -#}
    {% set reach = edges | max | round(0, 'ceil') | int + 1 %}

    {#- An experiment whose totals are only partly kept leaves out other events for each total. -#}
    {% set partly_kept = due | rejectattr('is_settled') | selectattr('kept_columns') | map(attribute='number') | list %}
    {% for number, first, last, after, settled_day, closes_at, _ in spans[1:] if number not in partly_kept %}
        {% do alike.setdefault((first, last, [after, settled_day] | max, closes_at), []).append(number) %}
    {% endfor %}
    {% for (first, last, from_day, closes_at), numbers in alike.items() if numbers | length > 1 and from_day >= 0 %}
        {% do cases.append(
            'when units.experiment_number in (' ~ numbers | join(', ') ~ ') and units.from_day = ' ~ from_day
            ~ ' and units.exposed_day <= ' ~ (from_day - reach) ~ ' then ' ~ -loop.index
        ) %}
    {% endfor %}
    {{ return('case ' ~ cases | join(' ') ~ ' else units.experiment_number end' if cases else none) }}
{% endmacro %}


{#- The units that go on from earlier totals, with one row for all that share. Any of their exposures gives the same sums. -#}
{% macro readers(sharing) %}
    select
        {{ sharing }} as experiment_number,
        units.unit_id
        {%- for name in ['exposed_at', 'met_at', 'kept_day', 'from_day', 'first_look_day', 'last_look_day', 'closes_at'] %}
            , min(units.{{ name }}) as {{ name }}
        {%- endfor %}
    from started as units
    where units.from_day is not null
    group by 1, 2
{% endmacro %}

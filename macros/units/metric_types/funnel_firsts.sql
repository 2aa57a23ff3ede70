{#- Each step keeps the units that took it no earlier than the step before, and when they first did. -#}
{% macro funnel_firsts(settings, facts, feature, due) %}
    {% set carried = ['experiment_number', 'unit_id', 'exposed_at', 'met_at', 'kept_day', 'closes_at', 'last_look_day'] %}
    {% set steps, name = feature.metric.steps, feature.alias ~ '_step' %}
    with
        {%- for step in steps %}
            {%- set number = loop.index0 %}
            {%- set events, rivals = facts[step.fact], tightlift._rival_steps(settings, steps, number) %}
            {%- set reached = 'units' if loop.first else name ~ (number - 1) %}
            {%- set unread = tightlift.not_yet_kept(feature, due) %}
            {{ name }}{{ number }} as (
                select min(happened_at) as step{{ number }}_at {{ tightlift.also(carried) }}
                from
                    (
                        select events.happened_at {{ tightlift.also(carried, 'units') }}
                        from
                            {{ tightlift.joined_events(settings, events, {}, reached, tightlift.user_sql(step.where), rivals.counts) }}
                        where
                            {{ tightlift.in_span(events, feature) }} {{ unread }}
                            {%- if not loop.first %}
                                and {{ tightlift._after_step(events, number, again=step == loop.previtem) }}
                            {%- endif %}
                            {%- for condition in rivals.conditions %} and {{ condition }} {%- endfor %}
                        {%- if unread %}
                            union all
                            select kept.happened_at {{ tightlift.also(carried, 'units') }}
                            from {{ reached }} as units
                            inner join kept on {{ tightlift.same('units', 'kept', ['experiment_number', 'unit_id']) }}
                            where kept.place = {{ feature.place }} and kept.item = '{{ number }}'
                        {%- endif %}
                    ) as taken
                group by {{ carried | join(', ') }}
            ){{ ',' if not loop.last }}
            {%- do carried.append('step' ~ number ~ '_at') %}
        {%- endfor %}
    {%- for step in steps %}
        select
            experiment_number,
            unit_id,
            {{ tightlift.text_literal(loop.index0) }} as item,
            {{ tightlift.day_of(tightlift._reached_at(loop.index)) }} as on_day,
            step{{ loop.index0 }}_at as happened_at,
            {{ 'true' if loop.last else 'false' }} as is_counted
        from {{ name }}{{ loop.index0 }} as units {{ 'union all' if not loop.last }}
    {%- endfor %}
{% endmacro %}


{#- When the first so many steps had all been taken. A step known only by its date may seem earlier than the one before. -#}
{% macro _reached_at(count) %}
    {% set times = [] %}
    {% for number in range(count) %} {% do times.append('units.step' ~ number ~ '_at') %} {% endfor %}
    {{ return('greatest(' ~ times | join(', ') ~ ')' if count > 1 else times[0]) }}
{% endmacro %}


{#- A step that repeats needs a later event. One known only by its date may follow anything on that date. -#}
{% macro _after_step(events, number, again) %}
    {% set reached_at = tightlift._reached_at(number) %}
    {% if again %} {{ return('events.happened_at > ' ~ reached_at) }} {% endif %}
    {{ return(tightlift._time_of(events) ~ ' >= ' ~ tightlift._on_clock_of(events, reached_at)) }}
{% endmacro %}


{#-
    One event fills one step. So where earlier steps on the same table were taken at this very instant, any set of them
    with this step needs as many events as it has steps. Gives those events' `counts`, and the `conditions` on them.
-#}
{% macro _rival_steps(settings, steps, number) %}
    {% set table, earlier, sets = tightlift._table_of(settings, steps[number]), [], [] %}
    {% for other in range(number) if tightlift._table_of(settings, steps[other]) == table %}
        {% do earlier.append(other) %}
    {% endfor %}
    {#- The sets double with each step, so beyond the last four steps only unbroken runs are tried. -#}
    {% for other in earlier | reverse %}
        {% for later in ([[]] + sets if loop.index <= 4 else sets[-1:]) %}
            {% do sets.append([other] + later) %}
        {% endfor %}
    {% endfor %}

    {% set counts, conditions = {}, [] %}
    {% for own in sets %}
        {% set filters = [] %}
        {% for each in own + [number] %}
            {% do filters.append(
                tightlift.user_sql(settings.facts[steps[each].fact].where) ~ ' and ' ~ tightlift.user_sql(steps[each].where)
            ) %}
        {% endfor %}
        {% do counts.update({'rivals' ~ loop.index: filters | unique(true) | join(' or ')}) %}
        {% do conditions.append(
            '(units.step' ~ own[0] ~ '_at < events.happened_at or events.rivals' ~ loop.index ~ ' > ' ~ own | length ~ ')'
        ) %}
    {% endfor %}
    {{ return({'counts': counts, 'conditions': conditions}) }}
{% endmacro %}


{% macro _table_of(settings, step) %}
    {% set fact = settings.facts[step.fact] %} {{ return([fact.model, fact.source, fact.timestamp]) }}
{% endmacro %}

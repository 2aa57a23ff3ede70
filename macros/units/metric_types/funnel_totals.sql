{#- Each step keeps the units that took it no earlier than the step before, and when they first did. -#}
{% macro funnel_totals(settings, facts, feature) %}
    {% set kept = ['experiment_number', 'unit_id', 'exposed_at', 'met_at', 'closes_at', 'first_look_day', 'last_look_day'] %}
    {% set steps, reached = feature.metric.steps, namespace(units='units') %}
    {% for step in steps %}
        {% set events, rivals = facts[step.fact], tightlift._rival_steps(settings, steps, loop.index0) %}
        {% set sql %}
            (
                select min(events.happened_at) as step{{ loop.index0 }}_at {{ tightlift.also(kept, 'units') }}
                from {{ tightlift.joined_events(
                    settings, events, {}, reached.units, tightlift.user_sql(step.where), rivals.counts
                ) }}
                where {{ tightlift.in_span(events, feature) }}
                {%- if not loop.first %}
                    and {{ tightlift._after_step(events, loop.index0, again=step == loop.previtem) }}
                {%- endif %}
                {%- for condition in rivals.conditions %}
                    and {{ condition }}
                {%- endfor %}
                group by units.{{ kept | join(', units.') }}
            )
        {% endset %}
        {% set reached.units = sql %}
        {% do kept.append('step' ~ loop.index0 ~ '_at') %}
    {% endfor %}
    select
        units.experiment_number, units.unit_id,
        {{ tightlift.first_seen(tightlift.day_of(tightlift._reached_at(steps | length))) }} as on_day,
        1 as {{ feature.alias }}
    from {{ reached.units }} as units
{% endmacro %}


{#- When the first so many steps had all been taken. A step known only by its date may seem earlier than the one before. -#}
{% macro _reached_at(count) %}
    {% set times = [] %}
    {% for number in range(count) %}
        {% do times.append('units.step' ~ number ~ '_at') %}
    {% endfor %}
    {{ return('greatest(' ~ times | join(', ') ~ ')' if count > 1 else times[0]) }}
{% endmacro %}


{#- A step that repeats needs a later event. One known only by its date may follow anything on that date. -#}
{% macro _after_step(events, number, again) %}
    {% set slack = 0 if again else tightlift.micros_in(1) if events.by_date else 1 %}
    {{ return('events.happened_at + ' ~ slack ~ ' > ' ~ tightlift._reached_at(number)) }}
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
    {% set fact = settings.facts[step.fact] %}
    {{ return([fact.model, fact.source, fact.timestamp]) }}
{% endmacro %}

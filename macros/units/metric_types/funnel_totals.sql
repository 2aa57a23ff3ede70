{#- Each step keeps the units that took it no earlier than the step before, and when they first did. -#}
{% macro funnel_totals(settings, facts, feature) %}
    {% set kept = ['experiment_number', 'unit_id', 'exposed_at', 'exposed_day', 'first_look_day', 'last_look_day'] %}
    {% set reached = namespace(units='units') %}
    {% for step in feature.metric.steps %}
        {% set events = facts[step.fact] %}
        {% set sql %}
            (
                select min(events.happened_at) as reached_at {{ tightlift.also(kept, 'units') }}
                from {{ tightlift.joined_events(settings, events, {}, reached.units, tightlift.user_sql(step.where)) }}
                where {{ tightlift.in_period(events, feature) }}
                {%- if not loop.first %}
                    and {{ tightlift._after_step(events, again=step == loop.previtem) }}
                {%- endif %}
                group by units.{{ kept | join(', units.') }}
            )
        {% endset %}
        {% set reached.units = sql %}
    {% endfor %}
    select
        units.experiment_number, units.unit_id, {{ tightlift.first_seen(tightlift.day_of('units.reached_at')) }} as on_day,
        1 as {{ feature.alias }}
    from {{ reached.units }} as units
{% endmacro %}


{#- A step that repeats needs a later event. One known only by its date may follow anything on that date. -#}
{% macro _after_step(events, again) %}
    {% if again %}
        {{ return('events.happened_at > units.reached_at') }}
    {% endif %}
    {{ return('events.happened_at + ' ~ (tightlift.micros_in(1) if events.by_date else 1) ~ ' > units.reached_at') }}
{% endmacro %}

{#-
    Each pair of ids at the two ends of a chain of id types, once. The link was made no earlier than `earliest_at` and
    no later than `latest_at`, which are far apart where that is not known.
-#}
{% macro links_along(settings, chain) %}
    {% set steps, last = [], 'step' ~ (chain | length - 1) %}
    {% for _ in chain[1:] %} {% do steps.append('step' ~ loop.index) %} {% endfor %}
    select
        {{ tightlift.text_literal(chain[0]) }} as unit_type,
        {{ tightlift.text_literal(chain[-1]) }} as id_type,
        step1.near_id as unit_id,
        {{ last }}.far_id as linked_id
        {%- for bound in ['earliest_at', 'latest_at'] %}
            {%- set times = steps | join('.' ~ bound ~ ', ') ~ '.' ~ bound %},
            min({{ 'greatest(' ~ times ~ ')' if steps | length > 1 else times }}) as {{ bound }}
        {%- endfor %}
    from ({{ tightlift._link_step(settings, chain[0], chain[1]) }}) as step1
    {%- for step in steps[1:] %}
        inner join
            ({{ tightlift._link_step(settings, chain[loop.index], chain[loop.index + 1]) }}) as {{ step }}
            on {{ steps[loop.index0] }}.far_id = {{ step }}.near_id
    {%- endfor %}
    group by step1.near_id, {{ last }}.far_id
{% endmacro %}


{#- The pairs of two id types in every identities table that has both, up to the end of the run's day. -#}
{% macro _link_step(settings, near_type, far_type) %}
    {% set never = 2 ** 62 %}
    select
        near_id,
        far_id,
        min(coalesce(made_at, -{{ never }})) as earliest_at,
        min(coalesce(made_by, {{ never }})) as latest_at
    from
        (
            {%- for spec in settings.identities if near_type in spec.ids and far_type in spec.ids %}
                {%- set table = tightlift.open_table(spec) %}
                {%- set time = tightlift.time_column(table, spec) if spec.timestamp else none %}
                select
                    {{ tightlift.id_as_text(table, spec, near_type) }} as near_id,
                    {{ tightlift.id_as_text(table, spec, far_type) }} as far_id,
                    {{ time.micros if time else 'cast(null as bigint)' }} as made_at,
                    {{ tightlift._made_by(time) if time else 'cast(null as bigint)' }} as made_by
                from {{ table.relation }}
                where
                    {{ tightlift.user_sql(spec.where) }} and {{ tightlift.on_any_day(time) }}
                    {%- if time %}
                        and coalesce({{ time.day }} <= {{ tightlift.day_number(tightlift.as_of(settings)) }}, true)
                    {%- endif %}
                    {{ 'union all' if not loop.last }}
            {%- endfor %}
        ) as pairs
    where near_id is not null and far_id is not null
    group by near_id, far_id
{% endmacro %}


{#- A date, or a time at midnight, may stand for any time on that day. -#}
{% macro _made_by(time) %}
    {% set day = tightlift.micros_in(1) %}
    {{ return(time.micros ~ ' + case when mod(' ~ time.stamp ~ ', ' ~ day ~ ') = 0 then ' ~ day ~ ' else 0 end') }}
{% endmacro %}

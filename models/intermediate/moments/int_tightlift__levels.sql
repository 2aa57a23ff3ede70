{% set settings = tightlift.settings() %}
{% set due = tightlift.due_experiments() if settings.assignment_tables | length > 1 else [] %}
{{ config(enabled=settings.labels | length > 0) }}

with counted as (
    {% for name in settings.labels %}
        select
            experiment_id,
            look,
            {{ loop.index }} as label_number,
            {{ tightlift.text_literal(name) }} as label_name,
            label{{ loop.index }} as level_name,
            count(*) as units
        from {{ ref('int_tightlift__unit_values') }}
        where {{ tightlift.has_label(settings, due, name) }}
        group by experiment_id, look, label{{ loop.index }}
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

ranked as (
    select
        *,
        count(*) over (partition by experiment_id, look, label_number) as levels,
        row_number() over (
            partition by experiment_id, look, label_number
            order by units desc, {{ tightlift.sortable('level_name') }} asc
        ) as level_rank
    from counted
)

-- Rarer levels get no indicator of their own, which pools them.
select * from ranked
where level_rank <= {{ settings.limits.dimension_levels }}

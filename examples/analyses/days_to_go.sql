-- How much longer each running experiment needs to find its target lift, with its headline method.
select
    summary.experiment_id,
    planning.variant,
    planning.target_lift,
    planning.units,
    planning.seq_units_needed,
    planning.seq_further_days,
    planning.note
from {{ ref('tightlift__summary') }} as summary
inner join {{ ref('tightlift__planning') }} as planning
    on
        summary.experiment_id = planning.experiment_id
        and summary.primary_metric = planning.metric
        and summary.method = planning.method
where summary.status = 'running' and summary.verdict != 'invalid'
order by summary.experiment_id, planning.variant

-- What to do with each arm, who should do it, and why.
select
    decisions.experiment_id,
    decisions.variant,
    summary.owner,
    decisions.decision,
    decisions.reason
from {{ ref('tightlift__decisions') }} as decisions
inner join {{ ref('tightlift__summary') }} as summary on decisions.experiment_id = summary.experiment_id
order by decisions.experiment_id, decisions.variant

-- What to do with each arm, who should do it and why, and what the team did.
select
    decisions.experiment_id,
    decisions.variant,
    summary.owner,
    decisions.decision,
    decisions.since,
    decisions.reason,
    summary.outcome
from {{ ref('tightlift__decisions') }} as decisions
inner join {{ ref('tightlift__summary') }} as summary on decisions.experiment_id = summary.experiment_id
order by decisions.experiment_id, decisions.variant

-- A team's own rule for shipping, on top of tightlift's verdicts.
select
    experiment_id,
    as_of,
    case
        when verdict = 'invalid' then 'mend the experiment'
        when verdict = 'better' and worse_results > 0 then 'weigh the harm'
        when verdict = 'better' then 'ship'
        when verdict = 'worse' or status = 'ended' then 'drop'
        else 'wait'
    end as decision
from {{ ref('tightlift__summary') }}

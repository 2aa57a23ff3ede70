-- A team's own list of what to do, on top of tightlift's decisions.
select
    experiment_id,
    as_of,
    case
        when decision = 'invalid' then 'mend the experiment'
        when decision = 'review' then 'examine the warning'
        when decision = 'ship' then 'ship'
        when verdict = 'better' and worse_results > 0 then 'weigh the harm'
        when decision in ('stop', 'no_winner') then 'drop'
        else 'wait'
    end as decision
from {{ ref('tightlift__summary') }}

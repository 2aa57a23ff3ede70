-- Failed checks first, then the warnings that hold a ship, then the rest.
select
    experiment_id,
    status,
    holds_ship,
    check_name,
    subject,
    message
from {{ ref('tightlift__diagnostics') }}
where status != 'pass'
order by status asc, holds_ship desc, experiment_id asc, check_name asc, subject asc

-- Failed checks first, then warnings.
select
    experiment_id,
    status,
    check_name,
    subject,
    message
from {{ ref('tightlift__diagnostics') }}
where status != 'pass'
order by status, experiment_id, check_name, subject

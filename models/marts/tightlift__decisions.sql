select
    experiment_id,
    variant,
    cast(as_of as date) as as_of,
    decision,
    reason
from {{ ref('int_tightlift__decisions') }}

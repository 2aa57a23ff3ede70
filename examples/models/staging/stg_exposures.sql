-- Toy data. signup_banner splits 60:40 where 50:50 was planned, so its sample-ratio check fails.
select
    user_id,
    experiment_key,
    country,
    browser,
    case when {{ draw('arm', 'experiment_key, user_id') }} < treated_share then 'treatment' else 'control' end as variation,
    launched_at + to_hours(cast(hours * {{ draw('arrival', 'experiment_key, user_id') }} as bigint)) as exposed_at
from {{ ref('stg_users') }}
cross join (
    values
    ('free_shipping', timestamp '2026-03-01', 72, 0.5),
    ('new_search', timestamp '2026-03-04', 240, 0.5),
    ('signup_banner', timestamp '2026-03-04', 240, 0.4)
) as launches (experiment_key, launched_at, hours, treated_share)

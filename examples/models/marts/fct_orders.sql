-- Toy data. Free shipping raises the chance of an order by 40%, and of a refund threefold.
with user_days as (
    select
        user_id,
        ordered_at,
        daily_order_chance,
        variation = 'treatment' and ordered_at >= exposed_at as ships_free
    from {{ ref('stg_users') }}
    inner join {{ ref('stg_exposures') }} using (user_id)
    cross join range(timestamp '2026-01-25 18:00', timestamp '2026-03-15', interval 1 day) as days (ordered_at)
    where experiment_key = 'free_shipping'
)

select
    user_id,
    ordered_at,
    round(8 + 40 * {{ draw('amount', 'user_id, ordered_at') }}, 2) as amount,
    if({{ draw('refund', 'user_id, ordered_at') }} < if(ships_free, 0.15, 0.05), 'refunded', 'paid') as status
from user_days
where {{ draw('order', 'user_id, ordered_at') }} < daily_order_chance * if(ships_free, 1.4, 1)

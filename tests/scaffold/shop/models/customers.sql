select customer_id, 'UK' as country, min(ordered_at) as first_ordered_at, sum(amount) as lifetime_spend
from {{ ref('orders') }}
group by customer_id

select id as order_id, customer as customer_id, ordered_at, amount, status, coupon, product, is_gift
from {{ ref('raw_orders') }}

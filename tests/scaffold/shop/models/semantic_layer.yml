models:
  - name: days
    time_spine: {standard_granularity_column: date_day}
    columns:
      - {name: date_day, granularity: day}

semantic_models:
  - name: orders
    model: ref('orders')
    defaults: {agg_time_dimension: ordered_on}
    entities:
      - {name: order_id, type: primary}
      - {name: customer, type: foreign, expr: customer_id}
    dimensions:
      - {name: ordered_on, type: time, expr: cast(ordered_at as date), type_params: {time_granularity: day}}
      - {name: status, type: categorical}
      - {name: is_large, type: categorical, expr: amount > 60 or is_gift}
    measures:
      - {name: amount, agg: sum}
      - {name: order_count, agg: sum, expr: "1"}
      - {name: coupons, agg: count, expr: coupon}
      - {name: buyers, agg: count_distinct, expr: customer_id}
      - {name: products, agg: count_distinct, expr: product}
      - {name: gifts, agg: sum_boolean, expr: is_gift}
      - {name: refunded, agg: sum, expr: "case when status = 'refunded' then amount end"}
      - {name: mean_amount, agg: average, expr: amount}
      - {name: top_amount, agg: max, expr: amount}
  - name: customers
    model: ref('customers')
    defaults: {agg_time_dimension: first_ordered_at}
    entities:
      - {name: customer, type: primary, expr: customer_id}
    dimensions:
      - {name: first_ordered_at, type: time, type_params: {time_granularity: day}}
      - {name: country, type: categorical}
    measures:
      - {name: lifetime_spend, agg: sum}

metrics:
  - {name: revenue, label: Revenue, type: simple, type_params: {measure: amount}}
  - {name: order_count, label: Orders, type: simple, type_params: {measure: order_count}}
  - {name: coupons, label: Orders with a coupon, type: simple, type_params: {measure: coupons}}
  - {name: buyers, label: Buyers, type: simple, type_params: {measure: buyers}}
  - {name: products, label: Products, type: simple, type_params: {measure: products}}
  - {name: gifts, label: Gifts, type: simple, type_params: {measure: gifts}}
  - {name: refunded, label: Refunded, type: simple, type_params: {measure: refunded}}
  - {name: mean_amount, label: Mean order, type: simple, type_params: {measure: mean_amount}}
  - name: large_paid_revenue
    label: Large paid orders
    type: simple
    type_params:
      measure: {name: amount, filter: "{{ Dimension('order_id__is_large') }}"}
    filter: "{{ Dimension('order_id__status') }} = 'paid' or {{ Dimension('order_id__status') }} = 'sent'"
  - name: early_orders
    label: Early orders
    type: simple
    type_params: {measure: order_count}
    filter: "{{ TimeDimension('metric_time', 'day') }} <= '2026-03-03'"
  - {name: revenue_per_buyer, label: Revenue per buyer, type: ratio, type_params: {numerator: revenue, denominator: buyers}}
  - name: paid_share_of_large
    label: Share of large orders paid
    type: ratio
    type_params:
      numerator: {name: order_count, alias: paid, filter: "{{ Dimension('order_id__status') }} = 'paid'"}
      denominator: order_count
    filter: "{{ Dimension('order_id__is_large') }}"

  - {name: top_amount, label: Largest order, type: simple, type_params: {measure: top_amount}}
  - {name: lifetime_spend, label: Lifetime spend, type: simple, type_params: {measure: lifetime_spend}}
  - name: uk_revenue
    label: UK revenue
    type: simple
    type_params: {measure: amount}
    filter: "{{ Dimension('customer__country') }} = 'UK'"
  - name: net_revenue
    label: Net revenue
    type: derived
    type_params: {expr: revenue - refunded, metrics: [revenue, refunded]}

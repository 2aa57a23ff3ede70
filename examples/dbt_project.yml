name: bookshop
profile: bookshop

flags:
  send_anonymous_usage_stats: false
  warn_error_options:
    # dbt warns when a package reads your models, which is what `model:` asks tightlift to do.
    silence: [PackageNodeDependsOnRootProjectNode]

models:
  bookshop:
    +materialized: table

seeds:
  bookshop:
    experiments:
      # As text, a slip in one cell becomes a diagnostic of that experiment and not a failed load.
      +column_types: {allocation: text, alpha: text, target_lift: text, planned_units: text}

vars:
  tightlift__experiments: experiments
  tightlift__assignments:
    model: stg_exposures
    unit: user_id
    experiment: experiment_key
    variant: variation
    timestamp: exposed_at
    dimensions: [country, browser]
    segments: [country]
  tightlift__facts:
    orders: {model: fct_orders, unit: user_id, timestamp: ordered_at}
  tightlift__metrics:
    revenue: {fact: orders, value: amount, cap: {percentile: 0.99}}
    orders: {fact: orders, type: count}
    converted: {fact: orders, type: conversion, window: {end_day: 7}}
    order_value: {type: ratio, numerator: revenue, denominator: orders}
    refunds: {fact: orders, type: count, where: "status = 'refunded'", better: lower}

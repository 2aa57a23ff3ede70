name: shop
profile: tightlift

flags:
  send_anonymous_usage_stats: false
  warn_error_options:
    silence: [PackageNodeDependsOnRootProjectNode]

seeds:
  tightlift:
    +enabled: true

vars:
  tightlift__as_of: "2026-03-15"
  tightlift__lookback_days: 14
  tightlift__target_lift: 0.05
  tightlift__experiments: tightlift_demo_experiments

  tightlift__assignments:
    source: [shop, exposures]
    unit: user_id
    experiment: experiment
    variant: variant
    timestamp: exposed_at
    covariates: [tenure_years]
    dimensions: [country, device]
    segments: [device]

  tightlift__facts:
    sessions: {source: [shop, sessions], timestamp: started_at}
    orders: {source: [shop, orders], timestamp: ordered_at}
    features_used: {source: [shop, features_used], timestamp: used_at}

  tightlift__metrics:
    revenue:
      fact: orders
      value: amount
      prediction: train
      decompose: {into: [featured_revenue]}
    featured_revenue: {fact: orders, value: amount, where: is_featured}
    orders: {fact: orders, type: count}
    order_value: {type: ratio, numerator: revenue, denominator: orders}
    converted: {fact: orders, type: conversion, window: {end_day: 7}}
    top_spenders: {type: quantile, of: revenue, q: 0.9}
    sessions: {fact: sessions, type: count}
    came_back: {fact: sessions, type: retention, window: {start_day: 3, end_day: 6}}

  tightlift__methods: [difference, cuped, lin, ridge, lasso, elastic_net, pcr, tweedie, two_step]
  tightlift__tweedie: {metrics: [revenue]}
  tightlift__in_experiment: {candidates: [sessions, orders]}
  tightlift__aa_tests: {experiments: [one_page_checkout], metrics: [revenue], splits: 200}
  tightlift__planning: {audience: sessions}

  tightlift__triggers:
    joined_club:
      fact: features_used
      where: "feature = 'club'"
      observed: treatment
      experiments: [loyalty_club]
    opened_gifts:
      fact: features_used
      where: "feature = 'gifts'"
      observed: both
      experiments: [gift_finder]

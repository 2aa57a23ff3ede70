# The shop's own project, before tightlift is added.
name: shop
profile: shop

flags:
    send_anonymous_usage_stats: false  # Nothing leaves this machine.

models:
    shop:
        +materialized: table

# Amounts are in dollars.

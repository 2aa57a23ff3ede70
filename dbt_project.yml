name: tightlift
version: "0.1.0"
config-version: 2
require-dbt-version: [">=1.10.8", "<1.13.0"]
profile: tightlift

model-paths: [models, python_models]
test-paths: [tests/dbt]

models:
  tightlift:
    +tags: [tightlift]
    +materialized: table
    +pre-hook: "{{ tightlift.before_model() }}"
    +post-hook: "{{ tightlift.after_model() }}"
    marts:
      # On Postgres the usual materialization would drop the views that users have made on these tables.
      +materialized: "{{ 'tightlift_swapped' if target.type == 'postgres' else 'table' }}"
      +tags: [tightlift_public]
      +access: public
    findings:
      +tags: [tightlift_public]
      +access: public

# Only the demo project turns these on.
seeds:
  tightlift:
    +enabled: false
    +column_types: {end_date: varchar(99), planned_units: varchar(99), target_lift: varchar(99)}

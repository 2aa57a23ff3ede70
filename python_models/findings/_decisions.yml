version: 2

models:
  - name: tightlift__decisions
    description: >-
      Whether to ship each treatment arm, at its experiment's latest look. An experiment with no results has no rows.
    config:
      materialized: >-
        {{ 'table' if target.type in ['duckdb', 'snowflake', 'databricks', 'bigquery']
        and (target.type == 'duckdb' or env_var('TIGHTLIFT_RUNNER', '') != 'on') else 'tightlift_python' }}
    data_tests: [tightlift.columns_hold]
    columns:
      - name: experiment_id
        data_type: text
        description: The experiment, spelled as it was logged.
        config: {meta: {key: true, required: true}}
      - name: variant
        data_type: text
        description: The treatment arm.
        config: {meta: {key: true, required: true}}
      - name: as_of
        data_type: date
        description: The latest look.
        config: {meta: {required: true}}
      - name: decision
        data_type: text
        description: One of ship, stop, continue, no_winner and invalid.
        config: {meta: {required: true, one_of: [ship, stop, continue, no_winner, invalid]}}
      - name: reason
        data_type: text
        description: Why, in plain words. The wording may change between releases.
        config: {meta: {required: true}}

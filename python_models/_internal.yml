version: 2

# dbt ignores +materialized in dbt_project.yml for Python models, so each one's properties say it.
models:
  - name: int_tightlift__experiments
    description: The experiments to analyse, with the cells of the experiments table read.
    config: &python_model
      materialized: >-
        {{ 'table' if target.type in ['duckdb', 'snowflake', 'databricks', 'bigquery']
        and (target.type == 'duckdb' or env_var('TIGHTLIFT_RUNNER', '') != 'on') else 'tightlift_python' }}
  - name: int_tightlift__user_sql
    description: Each piece of SQL in the vars, tried on its own so that an error can name it.
    config: *python_model
  - name: int_tightlift__schedule
    description: Every look of every experiment, and whether this run computes it.
    config: *python_model
  - name: int_tightlift__fits
    description: Trigger weights, Tweedie regressions and trained predictions, each fitted by aggregate queries.
    config: *python_model
  - name: int_tightlift__estimates
    description: Result rows for the looks whose inputs changed, and a marker row for every published look.
    config: *python_model
  - name: int_tightlift__decisions
    description: Each arm's decision, with what the summary needs to choose among the arms.
    config: *python_model
  - name: int_tightlift__streamed_sums
    description: On DuckDB, the rows of int_tightlift__sums for wide populations, multiplied by BLAS.
    config:
      enabled: "{{ (target.type == 'duckdb') | as_bool }}"

version: 2

# dbt ignores +materialized in dbt_project.yml for Python models, so each one's properties say it.
models:
  - name: int_tightlift__experiments
    description: The experiments to analyse, with the cells of the experiments table read.
    config: &python_model
      materialized: >-
        {{ 'table' if target.type in ['duckdb', 'snowflake', 'databricks', 'bigquery']
        and (target.type == 'duckdb' or env_var('TIGHTLIFT_RUNNER', '') != 'on') else 'tightlift_python' }}
  - name: int_tightlift__schedule
    description: Every look of every experiment, and whether this run computes it.
    config: *python_model
  - name: int_tightlift__estimates
    description: Result rows for the looks whose inputs changed, and a marker row for every published look.
    config: *python_model

  # A Python model cannot read the checked settings to turn itself off, and YAML can call no macro. So the fits, and the
  # two models that only they read, are on whenever the vars have a word or a template that could ask for a fit.
  - name: int_tightlift__design
    description: Unit values, shifted and filled, with indicators, in columns z1, z2 and so on.
    config: &for_fits
      enabled: >-
        {% set asked = [var('tightlift__methods', ''), var('tightlift__headline', ''), var('tightlift__metrics', '')] -%}
        {% set text = asked | string | lower -%}
        {{ (not not var('tightlift__triggers', none) or 'tweedie' in text or 'two_step' in text or 'train' in text
        or '{' ~ '{' in text or '{' ~ '%' in text) | as_bool }}
  - name: int_tightlift__centred_moments
    description: Counts, means and centred co-moments, in the stored layout.
    config: *for_fits
  - name: int_tightlift__fits
    description: Trigger weights, Tweedie regressions and trained predictions, each fitted by aggregate queries.
    config:
      <<: [*python_model, *for_fits]

{{ config(materialized='view') }}

{% set required = ['experiment_id', 'metric', 'component', 'other_component', 'estimate', 'covariance'] %}

{{ tightlift.typed_table(tightlift.settings().history, required + ['variant', 'end_date'], required) }}

{{ config(materialized='view') }}

{{ tightlift.typed_table(
    tightlift.settings().experiments, tightlift._catalogue().experiment_columns, required=['experiment_id']
) }}

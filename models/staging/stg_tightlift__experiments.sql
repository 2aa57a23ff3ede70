{{ config(materialized='view') }}
{% do ref('stg_tightlift__settings') %}

{{ tightlift.typed_table(
    tightlift.settings().experiments, tightlift._catalogue().experiment_columns, required=['experiment_id']
) }}

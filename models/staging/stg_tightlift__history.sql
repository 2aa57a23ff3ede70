{{ config(materialized='view') }}

{% set catalogue = tightlift._catalogue() %}

{{ tightlift.typed_table(
    tightlift.settings().history, catalogue.imported_columns, catalogue.required_imported_columns
) }}

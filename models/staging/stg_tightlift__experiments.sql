{{ config(materialized='view') }}

{{ tightlift.typed_table(
    tightlift.settings().experiments,
    [
        'experiment_id', 'control', 'start_date', 'end_date', 'allocation', 'planned_units', 'alpha',
        'metrics', 'methods', 'primary_metric', 'target_lift',
    ],
    required=['experiment_id']
) }}

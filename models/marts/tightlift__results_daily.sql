-- The rows of int_tightlift__estimates that have no metric list the looks to publish.
with published as (
    select
        experiment_id,
        look,
        fingerprint
    from {{ ref('int_tightlift__estimates') }}
    where metric is null
)

select
    {% for name in tightlift._catalogue().result_columns %}
        {{ 'cast(kept.as_of as date)' if name == 'as_of' else 'kept.' ~ name }} as {{ name }}{{ ',' if not loop.last }}
    {% endfor %}
from {{ ref('int_tightlift__kept_estimates') }} as kept
inner join published on {{ tightlift.same('kept', 'published', ['experiment_id', 'look', 'fingerprint']) }}

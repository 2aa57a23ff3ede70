{% set is_dated = tightlift.settings().assignments.timestamp %}
{# A selection that reaches the results must also note what they were made from. #}
{% do ref('int_tightlift__kept_census') if is_dated %}
{% set columns = {} %}
{% for name in tightlift._catalogue().result_columns %}
    {% do columns.update({name: 'cast(kept.as_of as date)' if name == 'as_of' else 'kept.' ~ name}) %}
{% endfor %}

-- The rows of int_tightlift__estimates that have no metric list the looks to publish.
with published as (
    select
        experiment_id,
        look,
        fingerprint
    from {{ ref('int_tightlift__estimates') }}
    where metric is null
)

select {{ tightlift.select_list(columns) }}
from {{ ref('int_tightlift__kept_estimates' if is_dated else 'int_tightlift__estimates') }} as kept
inner join published on {{ tightlift.same('kept', 'published', ['experiment_id', 'look', 'fingerprint']) }}
where kept.metric is not null

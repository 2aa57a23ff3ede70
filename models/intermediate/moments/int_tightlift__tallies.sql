{% set settings = tightlift.settings() %}

with arrivals as (
    select
        arrivals.experiment_id,
        looks.look,
        arrivals.units,
        cast(arrivals.exposed_day as {{ dbt.type_string() }}) as feature,
        case
            when arrivals.crossed_day <= looks.look_day then 'crossed_units'
            when arrivals.cluster_crossed_day <= looks.look_day then 'units_in_crossed_clusters'
            else 'arrivals'
        end as statistic
    from {{ ref('int_tightlift__arrivals') }} as arrivals
    inner join {{ ref('int_tightlift__looks') }} as looks on arrivals.experiment_id = looks.experiment_id
    where arrivals.exposed_day <= looks.look_day
)

select {{ tightlift.stored_row(none, 'sum(units)', ['statistic', 'feature']) }}
from arrivals
group by experiment_id, look, statistic, feature

union all
select {{ tightlift.stored_row('nulls', 'missing', ['feature']) }}
from {{ ref('int_tightlift__features') }}
where missing > 0

{% for measure in ['nonzero', 'matched'] %}
    union all
    select {{ tightlift.stored_row(measure, 'amount', ['variant', 'feature']) }}
    from {{ ref('int_tightlift__profile') }}
    where measure = '{{ measure }}'
{% endfor %}

{% if settings.labels %}
    union all
    select {{ tightlift.stored_row('levels', 'levels', feature='label_name') }}
    from {{ ref('int_tightlift__levels') }}
    where level_rank = 1
{% endif %}

{% for query in tightlift.null_event_counts(settings) %}
    union all
    select {{ tightlift.stored_row('null_events', 'amount', ['feature']) }}
    from ({{ query }}) as null_events
    where amount > 0
{% endfor %}

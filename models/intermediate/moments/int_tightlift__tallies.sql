{% set settings = tightlift.settings() %}

with arrivals as (
    select
        looks.experiment_id,
        looks.look,
        arrivals.units,
        cast(arrivals.exposed_day as {{ dbt.type_string() }}) as feature,
        case
            when arrivals.crossed_day <= looks.look_day then 'crossed_units'
            when arrivals.cluster_crossed_day <= looks.look_day then 'units_in_crossed_clusters'
            else 'arrivals'
        end as statistic
    from {{ ref('int_tightlift__arrivals') }} as arrivals
    inner join {{ ref('int_tightlift__looks') }} as looks on arrivals.experiment_number = looks.experiment_number
    where arrivals.exposed_day <= looks.look_day
),

-- What was randomised, units or clusters, by the arm in which it first showed and the day on which it did.
entries as (
    select
        given.*,
        looks.experiment_id,
        looks.look,
        looks.look_day
    from (
        {% if settings.assignments.cluster %}
            select
                experiment_number,
                period,
                cluster_variant as variant,
                {{ tightlift.day_of('cluster_entered_at') }} as exposed_day,
                cluster_crossed_day as crossed_day,
                count(distinct cluster_id) as units
            from {{ ref('int_tightlift__units') }}
            group by experiment_number, period, cluster_variant, cluster_entered_at, cluster_crossed_day
        {% else %}
            select * from {{ ref('int_tightlift__arrivals') }}
        {% endif %}
    ) as given
    inner join {{ ref('int_tightlift__looks') }} as looks on given.experiment_number = looks.experiment_number
    where given.exposed_day <= looks.look_day
)

select {{ tightlift.stored_row(none, 'sum(units)', ['statistic', 'feature']) }}
from arrivals
group by experiment_id, look, statistic, feature

union all
select {{ tightlift.stored_row(
    'entered', 'sum(units)', ['period', 'variant'], feature='cast(exposed_day as ' ~ dbt.type_string() ~ ')'
) }}
from entries
group by experiment_id, look, period, variant, exposed_day

union all
select {{ tightlift.stored_row('left', 'sum(units)', ['period', 'variant']) }}
from entries
where crossed_day <= look_day
group by experiment_id, look, period, variant

{% for kind in ['ambiguous', 'changed'] if settings.assignments.unit and tightlift.outcome_columns(settings) %}
    union all
    select {{ tightlift.stored_row(kind ~ '_units', 'sum(repeated.units)', experiment_id='looks.experiment_id') }}
    from {{ ref('int_tightlift__arrivals') }} as repeated
    inner join {{ ref('int_tightlift__looks') }} as looks on repeated.experiment_number = looks.experiment_number
    where
        repeated.{{ kind }}_day <= looks.look_day
        and (repeated.crossed_day is null or repeated.crossed_day > looks.look_day)
    group by looks.experiment_id, looks.look
{% endfor %}

{% set dominant = tightlift.dominant_units(settings) %}
{% if dominant %}
    union all
    select {{ tightlift.stored_row('dominant_unit', 'share', ['feature'], other_feature='unit_id') }}
    from ({{ dominant }}) as dominant
{% endif %}

union all
{{ tightlift.run_stamp() }}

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

{% if settings.id_chains %}
    union all
    {{ tightlift.link_tallies() }}
{% endif %}

{{ tightlift.keep_as_history() }}

{% set settings = tightlift.settings() %}

with computed as (
    select * from {{ ref('int_tightlift__centred_moments') }}
    union all
    select * from {{ ref('int_tightlift__tallies') }}
    {% if tightlift.quantile_metrics(settings) %}
        union all
        select * from {{ ref('int_tightlift__order_statistics') }}
    {% endif %}
    {% if tightlift.in_experiment_features(settings) %}
        union all
        select * from {{ ref('int_tightlift__rank_sums') }}
    {% endif %}
    union all
    select {{ tightlift.stored_row(none, 'null', ['population', 'period', 'variant', 'statistic', 'feature', 'detail']) }}
    from {{ ref('int_tightlift__fits') }}
),

due as (
    select * from {{ ref('int_tightlift__schedule') }}
    where state = 'due'
),

-- Every due look gets a record, even one with no units: it replaces what was stored, and is not due again.
records as (
    select
        due.experiment_id,
        due.look,
        due.record,
        count(computed.look) as stored_rows,
        coalesce(sum(ln(1 + abs(computed.value))), 0) as checksum
    from due
    left join computed on {{ tightlift.same('due', 'computed', ['experiment_id', 'look']) }}
    group by due.experiment_id, due.look, due.record
),

stored as (
    select * from computed
    union all
    select {{ tightlift.stored_row('look', 'stored_rows', detail='record') }} from records
    union all
    select {{ tightlift.stored_row('checksum', 'checksum') }} from records
)

select
    stored.experiment_id,
    cast(due.as_of as date) as as_of,
    stored.population,
    stored.segment,
    stored.segment_value,
    stored.variant,
    stored.fold,
    stored.statistic,
    stored.feature,
    stored.other_feature,
    stored.value,
    stored.detail,
    cast({{ settings.format_version }} as bigint) as format_version,
    stored.period,
    stored.look
from stored
inner join due on {{ tightlift.same('stored', 'due', ['experiment_id', 'look']) }}

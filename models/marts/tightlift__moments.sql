{{ tightlift.keep_as_history() }}
{{ tightlift.looked_up_by(['statistic', 'look', 'experiment_id']) }}
{{ tightlift.require_one_run([ref('int_tightlift__centred_moments'), ref('int_tightlift__tallies')]) }}

{% set settings = tightlift.settings() %}

with computed as (
    select {{ tightlift.stored_row(none, 'value', tightlift.stored_columns()) }}
    from {{ ref('int_tightlift__centred_moments') }}
    where part = {{ tightlift.each_part() }}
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
    {%- set filled = ['population', 'period', 'variant', 'statistic', 'feature', 'detail'] %}
    select {{ tightlift.stored_row(none, 'null', filled) }}
    from {{ ref('int_tightlift__fits') }}
),

due as (
    select * from {{ ref('int_tightlift__schedule') }}
    where state = 'due' and part = {{ tightlift.each_part() }}
),

-- Every due look gets a record, even one with no units: it replaces what was stored, and is not due again.
records as (
    select
        due.experiment_id,
        due.look,
        due.record,
        cast(nullif(due.generation, 0) as {{ dbt.type_string() }}) as feature,
        count(computed.look) as stored_rows,
        coalesce(sum(ln(1 + abs(computed.value))), 0) as checksum
    from due
    left join computed on {{ tightlift.same('due', 'computed', ['experiment_id', 'look']) }}
    group by due.experiment_id, due.look, due.record, due.generation
),

stored as (
    select * from computed
    union all
    select {{ tightlift.stored_row('look', 'stored_rows', ['feature'], detail='record') }} from records
    union all
    select {{ tightlift.stored_row('checksum', 'checksum', ['feature']) }} from records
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
    due.generation,
    stored.look
from stored
inner join due on {{ tightlift.same('stored', 'due', ['experiment_id', 'look']) }}

{{ tightlift.keep_as_history() }}
{{ tightlift.looked_up_by(['statistic', 'look', 'experiment_id']) }}
{{ tightlift.require_one_run([ref('int_tightlift__sums'), ref('int_tightlift__tallies')]) }}

{% set settings = tightlift.settings() %}

with centred as (
    {{ tightlift.centred_moments(settings) }}
),

computed as (
    select * from centred
    union all
    select {{ tightlift.stored_row(none, 'value', tightlift.stored_columns()) }}
    from {{ ref('int_tightlift__tallies') }}
    where is_stored
    {% if tightlift.quantile_metrics(settings) %}
        union all
        select * from {{ ref('int_tightlift__order_statistics') }}
    {% endif %}
    {% if tightlift.in_experiment_features(settings) %}
        union all
        select * from {{ ref('int_tightlift__rank_sums') }}
    {% endif %}
    {% if settings.needs_fits %}
        {% set filled = ['population', 'period', 'variant', 'statistic', 'feature', 'detail'] %}
        union all
        select {{ tightlift.stored_row(none, 'null', filled) }}
        from {{ ref('int_tightlift__fits') }}
    {% endif %}
),

due as (
    select * from {{ ref('int_tightlift__schedule') }}
    where state = 'due' and part = {{ tightlift.each_part() }}
)

{{ tightlift.history_rows(settings, 'computed') }}
{{ tightlift.after_parts() }}

with due as (
    select * from {{ ref('int_tightlift__schedule') }}
    where state = 'due'
),

-- Every due look gets a record, even one with no units: it replaces what was stored, and is not due again.
records as (
    select
        due.experiment_id,
        due.look,
        due.record,
        cast(nullif(due.generation, 0) as {{ dbt.type_string() }}) as feature,
        count(written.look) as stored_rows,
        coalesce(sum(ln(1 + abs(written.value))), 0) as checksum
    from due
    left join {{ tightlift.fresh_table() }} as written
        on {{ tightlift.same('due', 'written', ['experiment_id', 'look']) }}
    group by due.experiment_id, due.look, due.record, due.generation
),

recorded as (
    select {{ tightlift.stored_row('look', 'stored_rows', ['feature'], detail='record') }} from records
    union all
    select {{ tightlift.stored_row('checksum', 'checksum', ['feature']) }} from records
)

{{ tightlift.history_rows(settings, 'recorded') }}

{% set settings = tightlift.settings() %}
{% set quantiles = tightlift.quantile_metrics(settings) %}
{% set keys = ['experiment_id', 'look', 'feature', 'segment', 'segment_value', 'variant'] %}
{{ config(enabled=quantiles | length > 0) }}

with unit_values as (
    {{ tightlift.quantile_values(settings) }}
),

ranked as (
    select
        *,
        count(*) over (partition by {{ keys | join(', ') }}) as units,
        row_number() over (
            partition by {{ keys | join(', ') }} order by amount, {{ tightlift.sortable('cluster_id') }}
        ) as unit_rank
    from unit_values
),

{% if settings.assignments.cluster %}
    clusters as (
        select
            {{ keys | join(', ') }},
            sum(case when unit_rank <= units * q then 1 - q else -q end) as surplus
        from ranked
        group by {{ keys | join(', ') }}, cluster_id
    ),
{% endif %}

-- How much the number of units below the quantile would vary from sample to sample.
spread as (
    select
        {{ keys | join(', ') }},
        {% if settings.assignments.cluster %}
            sum(surplus * surplus) * count(*) / greatest(count(*) - 1, 1) as rank_variance
        {% else %}
            max(units * q * (1 - q)) as rank_variance
        {% endif %}
    from {{ 'clusters' if settings.assignments.cluster else 'ranked' }}
    group by {{ keys | join(', ') }}
),

aimed as (
    select
        ranked.*,
        spread.rank_variance,
        (ranked.units - 1) * ranked.q + 1 as centre,
        greatest(1.96 * sqrt(spread.rank_variance), 0.5) as reach
    from ranked
    inner join spread on {{ tightlift.same('ranked', 'spread', keys) }}
),

brackets as (
    select
        {{ keys | join(', ') }},
        sum(amount * greatest(1 - abs(unit_rank - centre), 0)) as quantile_value,
        max(rank_variance) as quantile_rank_variance,
        max(ceil(centre + reach) - floor(centre - reach)) as quantile_ranks_apart,
        max(case when unit_rank = floor(centre - reach) then amount end) as quantile_low,
        max(case when unit_rank = ceil(centre + reach) then amount end) as quantile_high
    from aimed
    group by {{ keys | join(', ') }}
),

{% set names = ['quantile_value', 'quantile_rank_variance', 'quantile_ranks_apart', 'quantile_low', 'quantile_high'] %}
statistics as (
    {{ tightlift.named_rows('brackets', keys, names) }}
)

select {{ tightlift.stored_row(none, 'amount', keys + ['statistic']) }}
from statistics
where amount is not null

{#- Counts, means and centred co-moments of one part of the due looks, in the stored layout. -#}
{% macro centred_moments(settings) %}
    {% set clustered, radix = settings.assignments.cluster is not none, tightlift.pair_slot(1, 0) %}
    {% set keys = ['experiment_id', 'look', 'population', 'segment', 'segment_value', 'period', 'variant', 'fold'] %}
    {% set of_part %}
        (select * from {{ ref('int_tightlift__sums') }} where part = {{ tightlift.each_part() }})
    {% endset %}
    with
        {#- Place 0 is the constant 1, so (0, 0) is the count and (0, p) is the sum of feature p. #}
        sums as (
            select
                {{ keys | join(', ') }},
                amount,
                cast(floor(slot / {{ radix }}.0) as integer) as place,
                cast(mod(slot, {{ radix }}) as integer) as other_place
            from {{ tightlift._without_unused_folds(of_part, keys) if settings.needs_folds else of_part }} as of_part
        ),

        features as (
            select
                given.*,
                {#- A mean this large would lose the digits that a difference needs, so it is also kept in two parts. #}
                {{ '1 = 1' if clustered else 'abs(given.shift) >= 10000' }} as has_origin
            from {{ tightlift.shifts() }} as given
            inner join {{ tightlift.looks(settings) }} as looks on {{ tightlift.same('given', 'looks', keys[:2]) }}
            where looks.part = {{ tightlift.each_part() }}
        ),

        counts as (select *, (1000 + amount) * 4e-16 as rounding from sums where other_place = 0),

        totals as (
            select
                sums.*,
                features.feature,
                features.shift,
                features.has_origin,
                counts.rounding,
                sums.amount / counts.amount as shifted_mean
            from sums
            inner join counts on {{ tightlift.same('sums', 'counts', keys) }}
            inner join
                features on {{ tightlift.same('sums', 'features', keys[:2]) }} and sums.other_place = features.place
            where sums.place = 0
        ),

        products as (
            select
                sums.*,
                one.feature,
                other.feature as other_feature,
                sums.amount - one.amount * other.shifted_mean as comoment,
                case when sums.place = sums.other_place then one.rounding * sums.amount end as noise_floor
            from sums
            inner join totals as one on {{ tightlift.same('sums', 'one', keys) }} and sums.place = one.other_place
            inner join
                totals as other on {{ tightlift.same('sums', 'other', keys) }} and sums.other_place = other.other_place
        )

    select {{ tightlift.stored_row('count', 'amount', keys) }}
    from counts

    union all
    select
        {{ tightlift.stored_row(
        'comoment', 'case when comoment <= noise_floor then 0 else comoment end', keys + ['feature', 'other_feature']
    ) }}
    from products

    {% if not clustered %}
        union all
        select
            {{ tightlift.stored_row(
            'mean', 'case when abs(shift + shifted_mean) <= rounding * abs(shift) then 0 else shift + shifted_mean end',
            keys + ['feature']
        ) }}
        from totals
    {% endif %}

    union all
    select {{ tightlift.stored_row('offset', 'shifted_mean', keys + ['feature']) }}
    from totals
    where has_origin

    union all
    select {{ tightlift.stored_row('origin', 'shift', ['feature']) }}
    from features
    where has_origin
{% endmacro %}


{#- An arm with too few units to cross-validate never needs its folds, so their sums are added up and stored once. -#}
{% macro _without_unused_folds(sums, keys) %}
    {% set catalogue, of_arm = tightlift._catalogue(), keys | reject('in', ['period', 'fold']) | list %}
    {% set small_arms %}
        (
            select {{ of_arm | join(', ') }} from {{ sums }} as counts
            where slot = 0 and segment != {{ tightlift.text_literal(catalogue.aa_segment) }}
            group by {{ of_arm | join(', ') }}
            having sum(amount) < {{ catalogue.fewest_to_cross_validate }}
        ) as small_arms on {{ tightlift.same('by_fold', 'small_arms', of_arm) }}
    {% endset %}
    {% set kept = 'by_fold.slot' ~ tightlift.also(of_arm + ['period'], 'by_fold') %}
    (
        select {{ kept }}, by_fold.fold, by_fold.amount
        from {{ sums }} as by_fold
        left join {{ small_arms }}
        where small_arms.look is null
        union all
        select {{ kept }}, 0 as fold, sum(by_fold.amount) as amount
        from {{ sums }} as by_fold
        inner join {{ small_arms }}
        group by {{ kept }}
    )
{% endmacro %}

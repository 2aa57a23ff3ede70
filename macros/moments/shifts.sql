{#-
    Each look's features with their places and shifts, from the profile that int_tightlift__tallies already holds.
    Products are taken of values minus the shift, which is the mean over all arms, so that they keep their digits.
    Where the first pass took products too, a look that has headroom in every feature and arm has no shifts.
-#}
{% macro shift_rows(settings, is_one_pass) %}
    {% set places = tightlift.feature_places(settings) %}
    with
        declared as (
            {{ tightlift.literal_rows(['place', 'feature', 'role_name', 'zero_filled'], tightlift.declared_features(settings)) }}
        ),

        sizes as (
            select experiment_id, look, sum(value) as units
            from {{ this }}
            where statistic = 'units'
            group by experiment_id, look
        ),

        pooled as (
            select
                profile.experiment_id,
                profile.look,
                profile.feature,
                sizes.units,
                coalesce(sum(case when profile.statistic = 'total' then profile.value end), 0) as total,
                coalesce(sum(case when profile.statistic = 'known' then profile.value end), sizes.units) as known,
                min(case when profile.statistic = 'headroom' then profile.value end) as headroom
            from {{ this }} as profile
            inner join sizes on {{ tightlift.same('profile', 'sizes', ['experiment_id', 'look']) }}
            where profile.statistic in ('total', 'known', 'headroom')
            group by profile.experiment_id, profile.look, profile.feature, sizes.units
        ),

        measured as (
            select
                pooled.*,
                declared.place,
                declared.role_name,
                case when declared.zero_filled = 1 then pooled.units else greatest(pooled.known, 1) end as divisor
            from pooled
            inner join declared on pooled.feature = declared.feature
            inner join
                {{ tightlift.looks(settings) }} as looks
                on {{ tightlift.same('pooled', 'looks', ['experiment_id', 'look']) }}
            where not {{ tightlift.lists('looks.skipped_places', 'declared.place') }}
        ),

        features as (
            {%- set is_shifted = 'min(headroom) over (partition by experiment_id, look) < 0' if is_one_pass else '1 = 1' %}
            select
                experiment_id, look, place, feature, case when {{ is_shifted }} then total / divisor else 0 end as shift
            from measured
            {%- if settings.needs_regression %}
                union all
                select
                    experiment_id,
                    look,
                    place + {{ places.missing }} as place,
                    'missing:' || feature as feature,
                    0 as shift
                from measured
                where role_name = 'covariate' and known > 0 and known < units
            {%- endif %}
            {%- if settings.needs_regression and settings.assignments.dimensions %}
                union all
                select
                    experiment_id,
                    look,
                    {{ places.levels }}
                    + (label_number - 1) * {{ settings.limits.dimension_levels }}
                    + level_rank as place,
                    'level:' || label_name || '=' || level_name as feature,
                    0 as shift
                from {{ ref('int_tightlift__levels') }}
                where label_number <= {{ settings.assignments.dimensions | length }}
            {%- endif %}
            {%- if settings.assignments.cluster %}
                union all
                select experiment_id, look, {{ places.size }} as place, 'size' as feature, 0 as shift
                from sizes
            {%- endif %}
        )

    select {{ tightlift.tally_row('shift', 'shift', ['feature'], is_stored='false', place='place') }}
    from features
    union all
    select {{ tightlift.tally_row('nulls', 'units - known', ['feature']) }}
    from measured
    where known < units
{% endmacro %}


{#- Those rows, as they follow FROM in a later model. -#}
{% macro shifts() %}
    {% set columns = 'experiment_id, look, place, feature, value as shift' %}
    {{ return('(select ' ~ columns ~ ' from ' ~ ref('int_tightlift__tallies') ~ " where statistic = 'shift')") }}
{% endmacro %}

{% set settings = tightlift.settings() %}
{% set places = tightlift.feature_places(settings) %}

with declared as (
    {{ tightlift.literal_rows(
        ['place', 'feature', 'role_name', 'zero_filled'], tightlift.declared_features(settings)
    ) }}
),

sizes as (
    select
        experiment_id,
        look,
        sum(amount) as units
    from {{ ref('int_tightlift__profile') }}
    where measure = 'units'
    group by experiment_id, look
),

pooled as (
    select
        profile.experiment_id,
        profile.look,
        profile.feature,
        sizes.units,
        coalesce(sum(case when profile.measure = 'total' then profile.amount end), 0) as total,
        coalesce(sum(case when profile.measure = 'known' then profile.amount end), sizes.units) as known
    from {{ ref('int_tightlift__profile') }} as profile
    inner join sizes on {{ tightlift.same('profile', 'sizes', ['experiment_id', 'look']) }}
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
    inner join {{ ref('int_tightlift__looks') }} as looks
        on {{ tightlift.same('pooled', 'looks', ['experiment_id', 'look']) }}
    where not {{ tightlift.lists('looks.skipped_places', 'declared.place') }}
)

-- Products are taken of values minus `shift`, the mean over all arms, so that they keep their digits.
select
    experiment_id,
    look,
    place,
    feature,
    units - known as missing,
    total / divisor as shift
from measured

{% if settings.needs_regression %}
    union all
    select
        experiment_id,
        look,
        place + {{ places.missing }} as place,
        'missing:' || feature as feature,
        0 as missing,
        0 as shift
    from measured
    where role_name = 'covariate' and known > 0 and known < units
{% endif %}

{% if settings.needs_regression and settings.assignments.dimensions %}
    union all
    select
        experiment_id,
        look,
        {{ places.levels }} + (label_number - 1) * {{ settings.limits.dimension_levels }} + level_rank as place,
        'level:' || label_name || '=' || level_name as feature,
        0 as missing,
        0 as shift
    from {{ ref('int_tightlift__levels') }}
    where label_number <= {{ settings.assignments.dimensions | length }}
{% endif %}

{% if settings.assignments.cluster %}
    union all
    select
        experiment_id,
        look,
        {{ places.size }} as place,
        'size' as feature,
        0 as missing,
        0 as shift
    from sizes
{% endif %}

{% do ref('int_tightlift__units') %}
{% set settings = tightlift.settings() %}
{% set caps = tightlift.percentile_caps(settings) %}
{% set characters_each = 100 + (25 * settings.looks_per_batch if settings.used_facts else 0) %}
{{ tightlift.view_or_table(settings.features | length, characters_each, pays=caps) }}

with uncapped as (
    select {{ tightlift.select_list(tightlift.unit_values(settings, tightlift.due_experiments())) }}
    from {{ ref('int_tightlift__totals' if settings.used_facts else 'int_tightlift__units') }} as units
    inner join {{ ref('int_tightlift__looks') }} as looks
        on {{ tightlift.same('units', 'looks', ['experiment_number'] + (['batch'] if settings.used_facts else [])) }}
    where {{ tightlift.counts_at('units', 'looks.look_day') }}
)

{% if caps %}
    , caps as (  -- noqa: LT04
        {{ tightlift.percentiles('uncapped', ['experiment_id', 'look'], caps) }}
    )
{% endif %}

select {{ tightlift.select_list(tightlift.capped_values(settings)) }}
from uncapped
{% if caps %}
    inner join caps on {{ tightlift.same('uncapped', 'caps', ['experiment_id', 'look']) }}
{% endif %}

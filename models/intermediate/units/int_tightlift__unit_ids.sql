{% set settings = tightlift.settings() %}
{{ config(enabled=tightlift.used_facts(settings).values() | rejectattr('is_direct') | list | length > 0) }}
{% set carried = ['experiment_number', 'unit_type', 'unit_id', 'period', 'variant', 'exposed_day'] %}
{% do carried.extend(tightlift.crossing_columns(settings)) %}
{% set types = [[-1, '']] %}
{% for each in tightlift.due_experiments() %}
    {% do types.append([each.number, settings.assignment_tables[each.table].id_type]) %}
{% endfor %}

with unit_types as (
    {{ tightlift.literal_rows(['experiment_number', 'unit_type'], types) }}
),

typed as (
    select
        spanned.*,
        unit_types.unit_type,
        cast(spanned.unit_id as {{ dbt.type_string() }}) as unit_text
    from ({{ tightlift.units_with_spans() }}) as spanned
    inner join unit_types on spanned.experiment_number = unit_types.experiment_number
)

-- A unit has always owned its own id.
select
    unit_type as id_type,
    unit_text as linked_id,
    cast({{ -(2 ** 62) }} as bigint) as linked_by,
    true as is_owner,
    variant as owner_variant
    {{ tightlift.also(carried) }}
from typed

{% if settings.id_chains %}
    {% set claims %}
        (
            partition by typed.experiment_number, links.id_type, links.linked_id
            order by typed.exposed_at, {{ tightlift.sortable('typed.unit_text') }}
        )
    {% endset %}
    -- Any other id belongs to the first of its units to be exposed, which no treatment can have changed.
    union all
    select
        links.id_type,
        links.linked_id,
        links.latest_at as linked_by,
        row_number() over {{ claims }} = 1 as is_owner,
        first_value(typed.variant) over {{ claims }} as owner_variant
        {{ tightlift.also(carried, 'typed') }}
    from typed
    inner join {{ ref('int_tightlift__links') }} as links
        on typed.unit_type = links.unit_type and typed.unit_text = links.unit_id
    where links.earliest_at < typed.closes_at
{% endif %}

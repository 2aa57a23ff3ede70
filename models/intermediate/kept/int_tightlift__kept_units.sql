{% set settings = tightlift.settings() %}
{{ config(enabled=settings.assignments.timestamp is not none) }}
{{ tightlift.materialize_as('tightlift_swapped') }}
{{ tightlift.looked_up_by(['kept_state', 'experiment_id']) }}
{{ tightlift.require_one_run([ref('int_tightlift__tallies')]) }}

{% set due = tightlift.due_experiments() %}
{% set keeping = due | selectattr('keep') | list %}
{% set kept = tightlift.open_kept_units() %}
{% set columns = tightlift.columns_to_keep(settings, kept, due) %}
{% set totals = ref('int_tightlift__totals' if settings.used_facts else 'int_tightlift__units') %}

-- Totals move on only after the looks and the firsts that go with them are stored.
{% do ref('int_tightlift__kept_firsts' if tightlift.firsts_features(settings) else 'tightlift__moments') %}
with keeping as (
    {{ tightlift.keeping_rows(keeping) }}
),

null_counts as (
    {{ tightlift.null_counts_to_keep(tightlift.valued_features(settings)) }}
)

select
    keeping.experiment_id,
    cast(keeping.drop_after as bigint) as drop_after,
    cast(null as {{ dbt.type_string() }}) as kept_state,
    cast(null as {{ dbt.type_string() }}) as run_id,
    {{ tightlift.select_list(columns.fresh) }}
from {{ totals }} as units
inner join keeping
    on {{ tightlift.same('units', 'keeping', ['experiment_number'] + (['batch'] if settings.used_facts else [])) }}
{% if columns.carries %}
    left join {{ kept.relation }} as stored
        on
            keeping.experiment_id = stored.experiment_id
            and cast(units.unit_id as {{ columns.id_type }}) = cast(stored.unit_id as {{ columns.id_type }})
{% endif %}
where units.exposed_day <= keeping.kept_day

-- One more row for each experiment says what its units hold. Being in the same table, it cannot fall out of step.
-- Under each total it has the number of events so far that had no value to add to it.
union all
select
    keeping.experiment_id,
    cast(keeping.drop_after as bigint) as drop_after,
    keeping.kept_state,
    given.run_id,
    {{ tightlift.select_list(columns.state) }}
from keeping
cross join {{ ref('stg_tightlift__settings') }} as given
left join null_counts on keeping.experiment_id = null_counts.experiment_id
where keeping.experiment_number >= 0

{% if kept %}
    union all
    select
        experiment_id,
        drop_after,
        kept_state,
        run_id,
        {{ tightlift.select_list(columns.staying) }}
    from {{ kept.relation }}
    where {{ tightlift.still_kept(keeping) }}
{% endif %}

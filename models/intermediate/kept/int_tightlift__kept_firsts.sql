{% set settings = tightlift.settings() %}
{% set features = tightlift.firsts_features(settings) %}
{{ config(enabled=settings.assignments.timestamp is not none) }}
{{ tightlift.materialize_as('tightlift_swapped') }}
{{ tightlift.looked_up_by(['experiment_id']) }}
{{ tightlift.require_one_run([ref('int_tightlift__tallies')]) }}

{% set keeping = tightlift.due_experiments() | selectattr('keep') | list %}
{% set kept = tightlift.stored_relation('int_tightlift__kept_firsts') %}
{% set rows = [['', -1, 0, 0, '', 0]] %}
{% for each in keeping %}
    {% for feature in features if feature.metric.timed %}
        {% do rows.append([
            each.id, each.number, each.keep.day, each.keep.drop_after, each.meanings[feature.alias], feature.place
        ]) %}
    {% endfor %}
{% endfor %}
{% set paused = [] %}
{% for each in keeping %}
    {% for meaning in each.keep.paused %}
        {% do paused.append([each.id, each.keep.drop_after, meaning]) %}
    {% endfor %}
{% endfor %}
{% do ref('tightlift__moments') %}

with keeping as (
    {{ tightlift.literal_rows(
        ['experiment_id', 'experiment_number', 'kept_day', 'drop_after', 'meaning', 'place'], rows
    ) }}
),

firsts as (
    {% if features %}
        select * from {{ ref('int_tightlift__firsts') }}
    {% else %}
        {{ tightlift.literal_rows(
            ['experiment_number', 'place', 'unit_id', 'item', 'on_day', 'happened_at'], [[-2, 0, '', '', 0, 0]]
        ) }}
    {% endif %}
)

select
    keeping.experiment_id,
    cast(keeping.drop_after as bigint) as drop_after,
    keeping.meaning,
    cast(firsts.unit_id as {{ dbt.type_string() }}) as unit_id,
    firsts.item,
    cast(firsts.on_day as bigint) as on_day,
    cast(firsts.happened_at as bigint) as happened_at
from firsts
inner join keeping on {{ tightlift.same('firsts', 'keeping', ['experiment_number', 'place']) }}
where firsts.on_day <= keeping.kept_day

{% if kept %}
    union all
    select * from {{ kept }}
    where {{ tightlift.still_kept(keeping) }}
{% endif %}

{% if kept and paused %}
    -- These are of the metrics that today's vars leave out.
    union all
    select
        stored.experiment_id,
        cast(paused.drop_after as bigint) as drop_after,
        stored.meaning,
        stored.unit_id,
        stored.item,
        stored.on_day,
        stored.happened_at
    from {{ kept }} as stored
    inner join ({{ tightlift.literal_rows(['experiment_id', 'drop_after', 'meaning'], paused) }}) as paused
        on {{ tightlift.same('stored', 'paused', ['experiment_id', 'meaning']) }}
{% endif %}

{#-
    A query of the ids under which a unit's events are logged but do not reach it, with that unit and the `form` of the
    fault. `facts` are opened events. An id that reaches any unit of the experiment is never stray.
-#}
{% macro stray_ids(settings, facts) %}
    {% set links = ref('int_tightlift__links') if settings.id_chains %}
    {% set sightings = tightlift._ids_seen_together(facts) %}
    with
        known as {{ tightlift.not_materialized() }} ({{ tightlift._known_ids(settings, facts) }}),

        {#- Events are logged under `logged_id`, and reach a unit only if `spelled_id` is known. -#}
        logged as (
            select unit_type, id_type, linked_id as logged_id, id_type as spelled_type, linked_id as spelled_id
            from
                (
                    {%- for events in facts %}
                        {{ tightlift.events_by_id(events, {}) }} {{ 'union all' if not loop.last }}
                    {%- endfor %}
                ) as events
            group by unit_type, id_type, linked_id
            {%- if links %}
                union all
                select unit_type, id_type, linked_id, unit_type, unit_id
                from {{ links }}
            {%- endif %}
        ),

        suspects as (
            select
                known.experiment_number,
                known.unit_id,
                logged.unit_type,
                logged.id_type,
                logged.logged_id,
                logged.spelled_type,
                logged.spelled_id,
                {{ tightlift.form_of_difference('logged.spelled_id', 'known.linked_id') }} as form,
                cast(null as bigint) as only_day
            from logged
            inner join
                known
                on logged.unit_type = known.unit_type
                and logged.spelled_type = known.id_type
                and {{ tightlift.plain_id('logged.spelled_id') }} = {{ tightlift.plain_id('known.linked_id') }}
            where logged.spelled_id != known.linked_id
            {#- A sighting vouches only for its own day, so that the count is the same however many days a run reads. -#}
            {%- if sightings %}
                union all
                select
                    known.experiment_number,
                    known.unit_id,
                    seen.unit_type,
                    seen.id_type,
                    seen.other_id,
                    seen.id_type,
                    seen.other_id,
                    'unlinked',
                    seen.only_day
                from ({{ sightings | join('\nunion all\n') }}) as seen
                inner join
                    known
                    on seen.unit_type = known.unit_type
                    and seen.unit_type = known.id_type
                    and seen.own_id = known.linked_id
            {%- endif %}
        )

    select experiment_number, unit_type, id_type, logged_id, only_day, min(unit_id) as unit_id, min(form) as form
    from suspects
    where
        {%- for type, id in [('id_type', 'logged_id'), ('spelled_type', 'spelled_id')] %}
            {{ 'and' if not loop.first }} not exists (
                select 1
                from known
                where
                    known.experiment_number = suspects.experiment_number
                    and known.id_type = suspects.{{ type }}
                    and known.linked_id = suspects.{{ id }}
            )
        {%- endfor %}
    group by experiment_number, unit_type, id_type, logged_id, only_day
{% endmacro %}


{#- Whether a fact can have stray ids: some id on its way is text, or some fact's events can show that a link is missing. -#}
{% macro may_have_stray_ids(settings, fact) %}
    {% set is_linked, ids = fact.routes.values() | selectattr('linked') | list, [] %}
    {% for spec in settings.assignment_tables if spec.name and spec.id_type in fact.routes %}
        {% do ids.append(tightlift.id_column(tightlift.open_table(spec), spec.unit, spec.key ~ '.unit')) %}
    {% endfor %}
    {% for spec in [fact] + (settings.identities if is_linked else []) %}
        {% set table = tightlift.open_table(spec) %}
        {% for id_type in spec.ids %} {% do ids.append(tightlift.id_of(table, spec, id_type)) %} {% endfor %}
    {% endfor %}
    {% set with_two_ids = tightlift.used_facts(settings).values() | map(attribute='ids') | map('length') | select('gt', 1) | list %}
    {{ return(fact.routes and (ids | selectattr('is_free_text') | list or (is_linked and with_two_ids))) }}
{% endmacro %}


{#- The ids that reach each due experiment's units, in the layout of int_tightlift__unit_ids. -#}
{% macro _known_ids(settings, facts) %}
    {% if facts | rejectattr('fact.is_direct') | list %}
        select experiment_number, unit_id, unit_type, id_type, linked_id
        from {{ ref('int_tightlift__unit_ids') }}
        where is_owner
    {% else %}
        {% set unit_type = tightlift.text_literal(facts[0].fact.routes | first) %}
        select
            experiment_number,
            unit_id,
            {{ unit_type }} as unit_type,
            {{ unit_type }} as id_type,
            cast(unit_id as {{ dbt.type_string() }}) as linked_id
        from {{ ref('int_tightlift__units') }}
    {% endif %}
{% endmacro %}


{#- A query of opened events, with `columns` and the id by which each would reach each type of unit. -#}
{% macro events_by_id(events, columns) %}
    {{ return(tightlift.rows_by_id(events.table, events.fact, columns, events.days ~ ' and ' ~ events.filter)) }}
{% endmacro %}


{#- Queries of the events that hold a unit's own id beside another. Each shows a link that the identities should have. -#}
{% macro _ids_seen_together(facts) %}
    {% set queries = [] %}
    {% for events in facts %}
        {% for unit_type, route in events.fact.routes.items() if route.own %}
            {% for id_type in route.linked %}
                {% set columns = {
                    'unit_type': tightlift.text_literal(unit_type), 'id_type': tightlift.text_literal(id_type),
                    'own_id': tightlift.id_as_text(events.table, events.fact, unit_type),
                    'other_id': tightlift.id_as_text(events.table, events.fact, id_type),
                    'only_day': 'cast(' ~ (events.day if events.timed else 'null') ~ ' as bigint)',
                } %}
                {% do queries.append(
                    'select distinct ' ~ tightlift.select_list(columns) ~ ' from ' ~ events.table.relation
                    ~ ' where ' ~ events.days ~ ' and ' ~ events.filter ~ ' and ' ~ columns.other_id ~ ' is not null'
                ) %}
            {% endfor %}
        {% endfor %}
    {% endfor %}
    {{ return(queries) }}
{% endmacro %}

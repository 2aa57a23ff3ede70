{#- The exposures of the days that this run needs; and for planning before launch, the audience's recent visits. -#}
{% macro open_due_exposures(settings, due) %}
    {% set spans = [] %}
    {% for each in due %} {% do spans.append([each.first_day, each.last_day]) %} {% endfor %}
    {% set exposures = tightlift.open_exposures(settings, spans + tightlift.days_before_start(due)) %}
    {{ return(exposures if settings.planning.audience is none else tightlift._with_audience(settings, exposures, due, spans)) }}
{% endmacro %}


{#- The audience's visits are exposures to the experiment `(recent)`. -#}
{% macro _with_audience(settings, exposures, due, spans) %}
    {% set fact = settings.facts[settings.planning.audience] %}
    {% set id_type = settings.assignment_tables[settings.planning.table].id_type %}
    {% set events = tightlift.between_days(tightlift.open_events(fact, exposures.id_kind, due, id_type), spans) %}
    {% for table in exposures.tables %}
        {% do table.columns.update({'unit_id': events.joined_id.format(table.columns.unit_id)}) %}
    {% endfor %}
    {% set columns = {} %}
    {% for name in tightlift.unit_columns(settings) %}
        {% do columns.update({name: "'(null)'" if name.startswith('label') else 'null'}) %}
    {% endfor %}
    {% do columns.update({
        'experiment_id': "'(recent)'", 'variant': "'control'", 'unit_id': events.id,
        'exposed_at': events.micros, 'exposed_day': events.day,
    }) %}
    {% set visits = {'columns': columns, 'rows': events.table.relation ~ ' where ' ~ events.days ~ ' and ' ~ events.filter} %}
    {{ return({'tables': exposures.tables + [visits], 'id_kind': events.id_kind}) }}
{% endmacro %}


{#- A subquery of the usable exposures of the experiments that have a look to compute, with `variant` and these columns. -#}
{% macro due_exposures(settings, due, exposures, names) %}
    {% set ids = tightlift.identifying_columns(settings.assignments) %}
    (
        select
            due_experiments.experiment_number,
            {{ tightlift.respelled_variant(due, 'due_experiments.experiment_number', 'exposures.variant') }} as variant
            {{ tightlift.also(names | reject('eq', 'variant') | list, 'exposures') }}
        from
            {{ tightlift.exposure_rows(exposures, ['experiment_id', 'exposed_at', 'exposed_day'] + ids + names) }}
            as exposures
        inner join
            ({{ tightlift.due_spans() }}) as due_experiments
            on lower(exposures.experiment_id) = due_experiments.experiment_key
        where
            {{ 'exposures.exposed_day >= ' ~ due | map(attribute='first_day') | min if due else '1 = 1' }}
            and exposures.exposed_day between due_experiments.first_day and due_experiments.last_look_day
            and exposures.exposed_at >= due_experiments.opens_at
            and exposures.exposed_at < due_experiments.closes_at
            and {{ tightlift.all_present(ids, 'exposures') }}
    )
{% endmacro %}

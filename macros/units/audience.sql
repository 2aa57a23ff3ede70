{#- The exposures; and for planning before launch, the audience's recent visits as an experiment `(recent)`. -#}
{% macro exposures_and_audience(settings, due) %}
    {% set exposures = tightlift.open_table({'model': 'stg_tightlift__exposures', 'key': settings.assignments.key}) %}
    {% set days = due | map(attribute='first_day') | list + due | map(attribute='last_day') | list %}
    {% set read = days + due | map(attribute='met_from_day') | reject('none') | list or [none] %}
    {% set staged = tightlift.exposures_of_days(settings, read | min, read | max) %}
    {% if settings.planning.audience is none %} {{ return(staged) }} {% endif %}

    {% set fact = settings.facts[settings.planning.audience] %}
    {% set id_type = settings.assignment_tables[settings.planning.table].id_type %}
    {% set events = tightlift.between_days(tightlift.open_events(fact, exposures, due, id_type), days) %}
    {% set exposed, visited = {}, {} %}
    {% for name in ['experiment_id'] + tightlift.unit_columns(settings) %}
        {% do exposed.update({name: name}) %}
        {% do visited.update({name: "'(null)'" if name.startswith('label') else 'null'}) %}
    {% endfor %}
    {% do exposed.update({'unit_id': events.joined_id.format('unit_id')}) %}
    {% do visited.update({
        'experiment_id': "'(recent)'", 'variant': "'control'", 'unit_id': events.id,
        'exposed_at': events.micros, 'exposed_day': events.day,
    }) %}
    (
        select {{ tightlift.select_list(exposed) }}
        from {{ staged }}
        union all
        select {{ tightlift.select_list(visited) }}
        from {{ events.table.relation }}
        where {{ events.days }} and {{ events.filter }}
    )
{% endmacro %}

{#-
    Queries of (experiment_number, unit_id, on_day) and feature columns that add up over days.
    Metrics that are sums over events share one query for each fact, and so one scan of it.
-#}
{% macro daily_totals(settings) %}
    {% set facts = tightlift.open_facts(settings) %}
    {% set queries, summed = [], {} %}
    {% for feature in settings.features.values() if feature.from_events %}
        {% set own_macro = tightlift._type_of(feature.metric).totals_macro %}
        {% if own_macro %}
            {% do queries.append({
                'alias': 'of_' ~ feature.alias, 'columns': [feature.alias], 'fact': none,
                'sql': tightlift[own_macro](settings, facts, feature),
            }) %}
        {% else %}
            {% do summed.setdefault(feature.metric.fact, []).append(feature) %}
        {% endif %}
    {% endfor %}
    {% for name, events in facts.items() %}
        {% set features = summed.get(name, []) %}
        {% do queries.append({
            'alias': settings.facts[name].alias, 'columns': features | map(attribute='alias') | list, 'fact': name,
            'sql': tightlift.summed_totals(settings, events, features),
        }) %}
    {% endfor %}
    {{ return(queries) }}
{% endmacro %}


{% macro running_totals(query) %}
    {% set by_day = 'over (partition by experiment_number, unit_id order by on_day)' %}
    select
        experiment_number, unit_id, on_day,
        coalesce(lead(on_day) {{ by_day }}, 9999999) as next_day
        {%- for name in query.columns %},
        sum({{ name }}) {{ by_day }} as {{ name }}
        {%- endfor %}
    from ({{ query.sql }}) as daily
{% endmacro %}


{% macro open_facts(settings) %}
    {% set facts, used = {}, tightlift.used_facts(settings) %}
    {% set units = tightlift.open_table({'model': 'int_tightlift__units', 'key': settings.assignments.key}) if used else none %}
    {% set due = tightlift.due_experiments() if used else none %}
    {% for name, fact in used.items() %}
        {% do facts.update({name: tightlift.open_events(settings, fact, units, due)}) %}
    {% endfor %}
    {{ return(facts) }}
{% endmacro %}

{#-
    A stream is a query of (experiment_number, unit_id, on_day) and feature columns that add up over days.
    Metrics that are sums over events share one stream for each fact, and so one scan of it.
-#}
{% macro event_streams(settings) %}
    {% set facts = tightlift.open_facts(settings) %}
    {% set own_stream = {'count_distinct': tightlift.count_distinct_stream, 'funnel': tightlift.funnel_stream} %}
    {% set streams, summed = [], {} %}
    {% for feature in settings.features.values() if feature.from_events %}
        {% if feature.metric.type in own_stream %}
            {% do streams.append({
                'alias': 'of_' ~ feature.alias, 'columns': [feature.alias], 'fact': none,
                'sql': own_stream[feature.metric.type](settings, facts, feature),
            }) %}
        {% else %}
            {% do summed.setdefault(feature.metric.fact, []).append(feature) %}
        {% endif %}
    {% endfor %}
    {% for name, events in facts.items() %}
        {% set features = summed.get(name, []) %}
        {% do streams.append({
            'alias': settings.facts[name].alias, 'columns': features | map(attribute='alias') | list, 'fact': name,
            'sql': tightlift.summed_stream(settings, events, features),
        }) %}
    {% endfor %}
    {{ return(streams) }}
{% endmacro %}


{% macro running_totals(stream) %}
    {% set by_day = 'over (partition by experiment_number, unit_id order by on_day)' %}
    select
        experiment_number, unit_id, on_day,
        coalesce(lead(on_day) {{ by_day }}, 9999999) as next_day
        {%- for name in stream.columns %},
        sum({{ name }}) {{ by_day }} as {{ name }}
        {%- endfor %}
    from ({{ stream.sql }}) as daily
{% endmacro %}


{% macro open_facts(settings) %}
    {% set facts, used = {}, tightlift.used_facts(settings) %}
    {% set units = tightlift.open_table({'model': 'int_tightlift__units', 'key': settings.assignments.key}) if used else none %}
    {% for name, fact in used.items() %}
        {% do facts.update({name: tightlift.open_events(settings, fact, units)}) %}
    {% endfor %}
    {{ return(facts) }}
{% endmacro %}

{#- Which facts are read, and how much of the units' totals fits in one row on this engine. -#}
{% macro _plan_totals(settings) %}
    {% set engine, used, cumulative = tightlift.engine(), [], [] %}
    {% for feature in settings.features.values() if feature.from_events %}
        {% do used.extend((feature.metric.steps or [feature.metric]) | map(attribute='fact')) %}
        {% do cumulative.extend([feature] if tightlift.grows_by_look(feature) else []) %}
    {% endfor %}
    {#- With a window and a time zone, a total takes under 2,500 characters of SQL for each look. -#}
    {% set room = [engine.widest_table - settings.features | length, engine.most_aggregates, engine.longest_statement // 2500] | min %}
    {% set columns = settings.features.values() | rejectattr('from_events') | list | length %}
    {{ return({
        'used_facts': used | unique(true) | list,
        'looks_per_batch': [[room // [cumulative | length, 1] | max, 1] | max, tightlift._catalogue().looks_per_batch] | min,
        'keeps_units': settings.assignments.timestamp is not none and columns <= engine.widest_table,
    }) }}
{% endmacro %}


{% macro grows_by_look(feature) %}
    {{ return(feature.from_events and feature.metric.timed and feature.span == 'during') }}
{% endmacro %}


{#- The facts that some metric or trigger reads, by name. -#}
{% macro used_facts(settings) %}
    {% set used = {} %}
    {% for name in settings.used_facts %} {% do used.update({name: settings.facts[name]}) %} {% endfor %}
    {{ return(used) }}
{% endmacro %}

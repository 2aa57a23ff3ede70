{#- The settings as the Python models read them, with the names of the history tables that exist so far. -#}
{% macro settings_json() %}
    {% set settings = tightlift.settings() %}
    {% set features, existing = {}, {} %}
    {% for name, feature in settings.features.items() %}
        {% do features.update({name: {'place': feature.place, 'from_events': feature.from_events}}) %}
    {% endfor %}

    {#- These tables are downstream, so a ref() to them would be a cycle. -#}
    {% for key, name in {'moments': 'tightlift__moments', 'kept_estimates': 'int_tightlift__kept_estimates'}.items() if tightlift.is_building() %}
        {% set node = graph.nodes['model.tightlift.' ~ name] %}
        {% set relation = adapter.get_relation(node.database, node.schema, node.alias) %}
        {% do existing.update({key: relation | string} if relation else {}) %}
    {% endfor %}

    {% set today = run_started_at.astimezone(modules.pytz.utc).date() %}
    {{ return(tojson(dict(
        settings, features=features, existing=existing, lists_experiments=settings.experiments is not none,
        as_of=settings.as_of or (today - modules.datetime.timedelta(days=1)).isoformat()
    ))) }}
{% endmacro %}

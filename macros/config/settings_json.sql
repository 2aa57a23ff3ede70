{#- The settings as the Python models read them, with the names of the history tables that exist so far. -#}
{% macro settings_json() %}
    {% set settings = tightlift.settings() %}
    {% set features, stored = {}, {} %}
    {% for name, feature in settings.features.items() %}
        {% do features.update({name: {'role': feature.role, 'place': feature.position, 'from_events': feature.from_events}}) %}
    {% endfor %}

    {#- These tables are downstream, so a ref() to them would be a cycle. -#}
    {% for name in ['tightlift__moments', 'int_tightlift__kept_estimates'] if tightlift.is_building() %}
        {% set node = graph.nodes['model.tightlift.' ~ name] %}
        {% set relation = adapter.get_relation(node.database, node.schema, node.alias) %}
        {% do stored.update({name: relation | string} if relation else {}) %}
    {% endfor %}

    {% set today = run_started_at.astimezone(modules.pytz.utc).date() %}
    {{ return(tojson(dict(
        settings, features=features, stored=stored,
        as_of=settings.as_of or (today - modules.datetime.timedelta(days=1)).isoformat()
    ))) }}
{% endmacro %}

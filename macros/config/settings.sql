{#- The one entry point to the vars: checked, with defaults filled in and features numbered. -#}
{% macro settings() %}
    {% set settings = tightlift._read_settings() %}
    {% set assignments = tightlift._read_assignments(settings.assignments) %}
    {% set facts = tightlift._read_facts(settings.facts, assignments) %}
    {% set metrics = tightlift._read_metrics(settings.metrics, facts, assignments) %}
    {% do settings.update({
        'version': '0.1.0',
        'format_version': 1,
        'limits': tightlift._limits(),
        'assignments': assignments,
        'facts': facts,
        'metrics': metrics,
        'triggers': tightlift._read_triggers(settings.triggers, facts, metrics, assignments),
    }) %}
    {% do settings.update(tightlift._read_method_options(settings)) %}
    {% do settings.update(tightlift._number_features(settings)) %}
    {% do settings.update(tightlift._choose_methods(settings)) %}
    {{ return(settings) }}
{% endmacro %}

{#- The one entry point to the vars: checked, with defaults filled in and features numbered. -#}
{% macro settings() %}
    {% set settings = tightlift._read_settings() %}
    {% set assignments = tightlift._read_assignments(settings.assignments) %}
    {% set facts = tightlift._read_facts(settings.facts, assignments) %}
    {% set metrics = tightlift._read_metrics(settings.metrics, facts, assignments) %}
    {% set catalogue = tightlift._catalogue() %}
    {% do settings.update({
        'version': catalogue.version,
        'revision': catalogue.revision,
        'format_version': catalogue.format_version,
        'limits': catalogue.limits,
        'inference': settings.inference or ('sequential' if assignments.timestamp else 'fixed'),
        'assignments': assignments,
        'facts': facts,
        'metrics': metrics,
        'triggers': tightlift._read_triggers(settings.triggers, facts, metrics, assignments),
    }) %}
    {% do settings.update(tightlift._read_method_options(settings)) %}
    {% do settings.update(tightlift._number_features(settings)) %}
    {% do settings.update(tightlift._choose_methods(settings)) %}
    {% do settings.update(tightlift._work_needed(settings)) %}
    {% do settings.update(tightlift._plan_totals(settings)) %}
    {{ return(settings) }}
{% endmacro %}

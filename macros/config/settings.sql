{#-
    The one entry point to the vars: checked, with defaults filled in and features numbered. Compiling the macros that
    do this takes half a second, so a run uses what stg_tightlift__settings left in the manifest if the vars are the same.
-#}
{% macro settings() %}
    {% do tightlift._refuse_mistyped_vars() %}
    {% set parsed = graph.nodes.get('model.tightlift.stg_tightlift__settings') if execute %}
    {% set meta = parsed.config.meta if parsed else {} %}
    {% set is_current = meta.get('vars') == tightlift.vars_digest() and meta.get('engine') == tightlift.engine().name %}
    {{ return(tightlift.with_listed_goals(fromjson(meta.settings) if is_current else tightlift._settings_from_vars())) }}
{% endmacro %}


{#- What stg_tightlift__settings leaves in the manifest. A BigQuery project may make labels of it, which must be short. -#}
{% macro settings_meta(settings) %}
    {% set kept = {'engine': tightlift.engine().name, 'settings': tojson(settings)} if target.type != 'bigquery' else {} %}
    {{ return(dict(kept, vars=tightlift.vars_digest())) }}
{% endmacro %}


{#- dbt cannot list vars, so the likely slips are looked up one by one. -#}
{% macro _refuse_mistyped_vars() %}
    {% for name in tightlift._catalogue().variables %}
        {% set key = 'tightlift__' ~ name %}
        {% for slip in ['tightlift_' ~ name, key[:-1], key ~ 's'] if var(slip, none) is not none %}
            {% do tightlift._refuse(slip, "is not a known var. Did you mean '" ~ key ~ "'?") %}
        {% endfor %}
    {% endfor %}
{% endmacro %}


{% macro _settings_from_vars() %}
    {% set settings = tightlift._read_settings() %}
    {% set tables = tightlift._read_assignment_tables(settings.assignments) %}
    {% set assignments = tightlift._all_assignments(tables) %}
    {% set facts = tightlift._read_facts(settings.facts, tables) %}
    {% set identities = tightlift._read_identities(settings.identities) %}
    {% do tightlift._check_id_types(tables, facts, identities) %}
    {% do tightlift._plan_routes(tables, facts, identities) %}
    {% set metrics = tightlift._read_metrics(settings.metrics, facts, assignments) %}
    {% set catalogue = tightlift._catalogue() %}
    {% do settings.update({
        'version': catalogue.version,
        'protocol': catalogue.protocol,
        'format_version': catalogue.format_version,
        'limits': catalogue.limits,
        'inference': settings.inference or ('sequential' if assignments.timestamp else 'fixed'),
        'assignments': assignments,
        'assignment_tables': tables,
        'identities': identities,
        'facts': facts,
        'metrics': metrics,
        'triggers': tightlift._read_triggers(settings.triggers, facts, metrics, assignments),
    }) %}
    {% do settings.update(tightlift._read_method_options(settings)) %}
    {% do settings.update(tightlift._number_features(settings)) %}
    {% do tightlift._add_uncapped_companions(settings) %}
    {% set with_no_table = [] if settings.experiments else [[none] * 4] %}
    {% do tightlift._add_fade_companions(settings, tightlift._possible_goals(settings, with_no_table)) %}
    {% do settings.update(tightlift._choose_methods(settings)) %}
    {% do settings.update(tightlift._work_needed(settings)) %}
    {% do settings.update(tightlift._plan_totals(settings)) %}
    {% do settings.update({'id_chains': tightlift._chains_in_use(settings)}) %}
    {% do settings.update({'has_unit_models': tightlift._has_unit_models(settings)}) %}
    {{ return(settings) }}
{% endmacro %}

{#- What the chosen methods need the models to compute, beyond each metric's own moments. -#}
{% macro _work_needed(settings) %}
    {% set records, moments, fits = tightlift._catalogue().methods, [], [] %}
    {% for name in settings.methods %}
        {% do moments.append(records[name].moments if tightlift._has_covariates(settings) else 'own') %}
        {% do fits.append(records[name].fit) %}
    {% endfor %}
    {% set trains = settings.metrics.values() | selectattr('prediction', 'eq', 'train') | list | length > 0 %}
    {% set bootstraps = settings.triggers.values() | selectattr('variance', 'eq', 'bootstrap') | list | length > 0 %}
    {{ return({
        'needs_regression': 'regression' in moments or 'folds' in moments or trains,
        'needs_fits': trains or fits | reject('in', [none, 'trained']) | list | length > 0,
        'needs_folds': 'folds' in moments,
        'needs_buckets': 'folds' in moments or trains or bootstraps or settings.aa_tests is not none,
    }) }}
{% endmacro %}


{% macro _has_covariates(settings) %}
    {{ return(settings.assignments.dimensions or settings.features.values() | selectattr('role', 'eq', 'covariate') | list) }}
{% endmacro %}


{#-
    Whether the units and their values are models of their own. They must be where they are kept or joined to facts,
    and are where many queries read them or their SQL is long. Otherwise they are subqueries, since each model takes time.
-#}
{% macro _has_unit_models(settings) %}
    {% set reasons = [
        settings.assignments.timestamp, settings.used_facts, settings.labels, settings.in_experiment, settings.needs_fits,
        tightlift.quantile_metrics(settings), tightlift.percentile_caps(settings),
        settings.populations | length > 1, settings.features | length > 100,
    ] %}
    {{ return(reasons | select | list | length > 0) }}
{% endmacro %}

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

{#- What each method needs of the moments: `regression`, every covariate with everything; `folds`, by fold. -#}
{% macro _method_needs() %}
    {% set tuned = ['regression', 'folds'] %}
    {{ return({
        'difference': [], 'cuped': [], 'lin': ['regression'],
        'ridge': tuned, 'lasso': tuned, 'elastic_net': tuned, 'pcr': tuned,
        'tweedie': ['regression'], 'two_step': ['regression'], 'cupac': [], 'in_experiment': tuned,
        'trigger_dilute': ['regression'], 'trigger_two_sided': ['regression'], 'trigger_one_sided': ['regression'],
        'ana_mse': tuned, 'ana_correlation': tuned, 'ana_variance': tuned, 'ana_z': tuned, 'ana_power': tuned,
        'ana_bayes': tuned,
    }) }}
{% endmacro %}


{% macro _choose_methods(settings) %}
    {% set needs, metrics = tightlift._method_needs(), settings.metrics.values() | list %}
    {% set asked = tightlift._names('tightlift__methods', settings.methods, needs, 'method') %}
    {% if not asked %}
        {% do tightlift._refuse('tightlift__methods', 'must list at least one method.') %}
    {% endif %}

    {% set observed = settings.triggers.values() | map(attribute='observed') | list %}
    {% set ana = ['ana_mse', 'ana_correlation', 'ana_variance', 'ana_z', 'ana_power', 'ana_bayes'] %}
    {% set configured = [] %}
    {% for methods, is_configured, missing in [
        (['cupac'], metrics | selectattr('prediction') | list, 'a metric with a prediction'),
        (['in_experiment'], settings.in_experiment, 'tightlift__in_experiment'),
        (['trigger_dilute', 'trigger_two_sided'], 'both' in observed, 'a trigger with observed: both'),
        (['trigger_one_sided'], 'treatment' in observed, 'a trigger with observed: treatment'),
        (ana, metrics | selectattr('decompose') | list, 'a metric with decompose'),
    ] %}
        {% do configured.extend(methods if is_configured else []) %}
        {% for method in methods if not is_configured and (method in asked or method == settings.headline) %}
            {% do tightlift._refuse(
                'tightlift__methods' if method in asked else 'tightlift__headline', 'names ' ~ method ~ ', which needs ' ~ missing ~ '.'
            ) %}
        {% endfor %}
    {% endfor %}

    {% if settings.headline is not none %}
        {% if tightlift._one_of('tightlift__headline', settings.headline, needs, 'method') == 'ana_bayes' %}
            {% do tightlift._refuse('tightlift__headline', 'cannot be ana_bayes, which has no p-value to correct.') %}
        {% endif %}
        {% do configured.append(settings.headline) %}
    {% endif %}

    {#- The usual headline also serves wherever the chosen one has no row. -#}
    {% set has_covariates = settings.assignments.dimensions or settings.features.values() | selectattr('role', 'eq', 'covariate') | list %}
    {% set preferred = ['ridge', 'lin', 'elastic_net', 'lasso', 'pcr', 'cuped'] if has_covariates else [] %}
    {% set usual_headline = preferred | select('in', asked + configured) | first | default('difference') %}
    {% set methods = needs | select('in', asked + configured + [usual_headline]) | list %}
    {% set needed = [] %}
    {% for method in methods if has_covariates %}
        {% do needed.extend(needs[method]) %}
    {% endfor %}
    {% set trains = metrics | selectattr('prediction', 'eq', 'train') | list | length > 0 %}
    {% set bootstraps = settings.triggers.values() | selectattr('variance', 'eq', 'bootstrap') | list | length > 0 %}

    {{ return({
        'methods': methods,
        'headline': settings.headline or usual_headline,
        'usual_headline': usual_headline,
        'inference': settings.inference or ('sequential' if settings.assignments.timestamp else 'fixed'),
        'needs_regression': 'regression' in needed or trains,
        'needs_fits': trains or observed | length > 0 or 'tweedie' in methods or 'two_step' in methods,
        'needs_folds': 'folds' in needed,
        'needs_buckets': 'folds' in needed or trains or bootstraps or settings.aa_tests is not none,
    }) }}
{% endmacro %}

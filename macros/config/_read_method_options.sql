{% macro _read_method_options(settings) %}
    {% set metrics, defaults = settings.metrics, tightlift._catalogue().options %}
    {% set options = {'aa_tests': none} %}

    {% if settings.in_experiment is not none %}
        {% set key = 'tightlift__in_experiment' %}
        {% set given = tightlift._with_defaults(key, settings.in_experiment, defaults.in_experiment) %}
        {% do options.update({'in_experiment': {
            'candidates': tightlift._covariate_metrics(key ~ '.candidates', given.candidates, metrics),
            'trusted': tightlift._covariate_metrics(key ~ '.trusted', given.trusted, metrics),
            'threshold': tightlift._number(key ~ '.threshold', given.threshold, above=0, below=1),
            'correction': tightlift._one_of(key ~ '.correction', given.correction, ['none', 'holm']),
            'min_experiments': tightlift._number(key ~ '.min_experiments', given.min_experiments, at_least=1, whole=true),
            'min_nonzero': tightlift._number(key ~ '.min_nonzero', given.min_nonzero, at_least=1, whole=true),
        }}) %}
    {% endif %}

    {% set key = 'tightlift__tweedie' %}
    {% set given = tightlift._with_defaults(key, settings.tweedie, dict(defaults.tweedie, metrics=metrics | list)) %}
    {% do options.update({'tweedie': {
        'power': tightlift._number(key ~ '.power', given.power, at_least=1, below=2),
        'metrics': tightlift._names(key ~ '.metrics', given.metrics, metrics, 'metric'),
    }}) %}

    {% if settings.aa_tests is not false %}
        {% set key = 'tightlift__aa_tests' %}
        {% set given = tightlift._with_defaults(
            key, {} if settings.aa_tests is true else settings.aa_tests,
            dict(defaults.aa_tests, metrics=metrics | list)
        ) %}
        {% do options.update({'aa_tests': {
            'splits': tightlift._number(key ~ '.splits', given.splits, at_least=20, whole=true),
            'experiments': given.experiments and tightlift._names(key ~ '.experiments', given.experiments),
            'metrics': tightlift._names(key ~ '.metrics', given.metrics, metrics, 'metric'),
        }}) %}
    {% endif %}

    {% set key = 'tightlift__planning' %}
    {% set given = tightlift._with_defaults(key, settings.planning, defaults.planning) %}
    {% if given.audience is not none
        and not settings.facts[tightlift._one_of(key ~ '.audience', given.audience, settings.facts, 'fact')].timed %}
        {% do tightlift._refuse(key ~ '.audience', 'needs a timestamp, as do the assignments.') %}
    {% elif given.audience is not none and settings.assignments.cluster %}
        {% do tightlift._refuse(key ~ '.audience', 'cannot plan a clustered experiment, because a fact names no cluster.') %}
    {% endif %}
    {% set own_ids = settings.facts[given.audience].ids if given.audience is not none else {} %}
    {% set tables = settings.assignment_tables | selectattr('id_type', 'in', own_ids) | map(attribute='number') | list %}
    {% if given.audience is not none and not tables %}
        {% do tightlift._refuse(key ~ '.audience', 'must be a fact that holds the ids of an assignments table.') %}
    {% endif %}
    {% do options.update({'planning': dict(given, table=tables[0] if tables else none, days=tightlift._number(key ~ '.days', given.days, at_least=1, whole=true))}) %}
    {{ return(options) }}
{% endmacro %}


{#- Metrics that serve as covariates, and so need a value for every unit. -#}
{% macro _covariate_metrics(key, given, metrics) %}
    {% set names = tightlift._names(key, given) %}
    {% for name in names %}
        {% do tightlift._require_unit_metric(key, name, metrics) %}
        {% if metrics[name].leaves_units_out %}
            {% do tightlift._refuse(key, "holds '" ~ name ~ "', which leaves some units out.") %}
        {% endif %}
    {% endfor %}
    {{ return(names) }}
{% endmacro %}

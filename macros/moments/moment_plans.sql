{#-
    For each population, the pairs of features that the chosen methods need. `shared` features, among them the
    `indicators`, are paired with every one of `places`; `pairs` lists the few others. On DuckDB, a plan with so many
    products that BLAS multiplies them quicker than SQL does `is_streamed`.
-#}
{% macro moment_plans(settings, indicators) %}
    {% set features = settings.features %}
    {% set covariates = features.values() | selectattr('role', 'eq', 'covariate') | map(attribute='place') | list %}
    {% set shared = (covariates if settings.needs_regression else []) + indicators %}
    {% set roles = ['trigger', 'probability'] + (['prediction'] if settings.in_experiment else []) %}
    {% do shared.extend(features.values() | selectattr('role', 'in', roles) | map(attribute='place')) %}
    {% do shared.extend(tightlift.in_experiment_features(settings) | map(attribute='place')) %}
    {% for trigger in settings.triggers.values() %}
        {% for name in trigger.balance_on %} {% do shared.append(features['value:' ~ name].place) %} {% endfor %}
    {% endfor %}
    {% set size = tightlift.feature_places(settings).size %}
    {% set shared = (shared + ([size] if settings.assignments.cluster else [])) | unique | sort %}

    {% set plans = [] %}
    {% for population in settings.populations.values() %}
        {#- The balance check wants every covariate's mean and variance. -#}
        {% set groups = covariates | batch(1) | list if population.name == '(all)' else [] %}
        {% for name in population.metrics if tightlift._is_from_moments(settings.metrics[name]) %}
            {% set group = [] %}
            {% for feature in tightlift._estimated_together(settings, settings.metrics[name]) %}
                {% do group.append(features[feature].place) %}
            {% endfor %}
            {% do groups.append(group) %}
        {% endfor %}
        {% for name in population.metrics %}
            {% do groups.append(tightlift._checked_together(settings, settings.metrics[name])) %}
        {% endfor %}

        {% set pairs = [] %}
        {% for group in groups %}
            {% for one in group if one not in shared %}
                {% for other in group if other >= one and other not in shared %}
                    {% do pairs.append((one, other)) %}
                {% endfor %}
            {% endfor %}
        {% endfor %}
        {% set places = (groups | sum(start=[]) + shared) | unique | sort %}
        {% do plans.append({
            'population': population, 'shared': shared, 'size': size, 'pairs': pairs | unique | list, 'places': places,
            'is_streamed': target.type == 'duckdb' and settings.stream_moments and shared | length * places | length > 600,
        }) %}
    {% endfor %}
    {{ return(plans) }}
{% endmacro %}


{% macro _estimated_together(settings, metric) %}
    {% set names = metric.parts + metric.pre_features + metric.prediction_features %}
    {% for component in (metric.decompose.into if metric.decompose else []) %}
        {% do names.extend(settings.metrics[component].parts) %}
    {% endfor %}
    {{ return(names) }}
{% endmacro %}


{#- The places of a metric's parts and of their companions, if they have any. -#}
{% macro _checked_together(settings, metric) %}
    {% set companions, places = [], [] %}
    {% for part in metric.parts %}
        {% for name in settings.metrics[settings.features[part].metric.name].companions.values() %}
            {% do companions.append('value:' ~ name) %}
        {% endfor %}
    {% endfor %}
    {% for name in (metric.parts + companions if companions else []) %}
        {% do places.append(settings.features[name].place) %}
    {% endfor %}
    {{ return(places) }}
{% endmacro %}

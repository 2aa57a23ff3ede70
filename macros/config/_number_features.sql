{#-
    A feature is a number that every unit has, in the column x<place>. Its name starts with its
    role. Each metric learns which features make it up, which adjust it and which units it counts.
-#}
{% macro _number_features(settings) %}
    {% set assignments, metrics, features = settings.assignments, settings.metrics, {} %}

    {% for metric in metrics.values() if not metric.derived %}
        {% set value = 'value:' ~ metric.name %}
        {% do features.update({value: {'role': 'outcome', 'metric': metric, 'span': 'during'}}) %}
        {% do metric.update({
            'parts': [value], 'pre_features': [], 'prediction_features': [],
            'present': [value] if metric.leaves_units_out else [],
        }) %}
        {% if metric.pre is not none %}
            {% do metric.pre_features.append('covariate:' ~ metric.pre) %}
            {% do features.update({metric.pre_features[0]: {'role': 'covariate', 'column': metric.pre, 'key': metric.key ~ '.pre'}}) %}
        {% elif metric.timed and settings.lookback_days > 0 %}
            {% do metric.pre_features.append('pre:' ~ metric.name) %}
            {% do features.update({metric.pre_features[0]: {'role': 'covariate', 'metric': metric, 'span': 'before', 'days': settings.lookback_days}}) %}
            {% for days in settings.further_lookbacks %}
                {% do features.update({'lookback:' ~ days ~ ':' ~ metric.name: dict(features[metric.pre_features[0]], days=days)}) %}
            {% endfor %}
        {% endif %}
        {% if metric.prediction not in [none, 'train'] %}
            {% do metric.prediction_features.append('prediction:' ~ metric.prediction) %}
            {% do features.update({metric.prediction_features[0]: {
                'role': 'prediction', 'column': metric.prediction, 'key': metric.key ~ '.prediction',
            }}) %}
        {% endif %}
    {% endfor %}
    {% for column in assignments.covariates %}
        {% do features.update({'covariate:' ~ column: {'role': 'covariate', 'column': column, 'key': assignments.key ~ '.covariates'}}) %}
    {% endfor %}
    {% for trigger in settings.triggers.values() %}
        {% do features.update({'trigger:' ~ trigger.name: {'role': 'trigger', 'metric': trigger.event, 'span': 'during'}}) %}
        {% if trigger.weight_column is not none %}
            {% do features.update({'probability:' ~ trigger.name: {
                'role': 'probability', 'column': trigger.weight_column, 'key': trigger.key ~ '.weights.column',
            }}) %}
        {% endif %}
    {% endfor %}
    {% for name, feature in features.items() %}
        {% do feature.update({
            'name': name, 'place': loop.index, 'alias': 'x' ~ loop.index,
            'from_events': 'metric' in feature and (feature.metric.fact is not none or feature.metric.steps is not none),
        }) %}
    {% endfor %}

    {% for metric in metrics.values() if metric.derived %}
        {% set sources = [] %}
        {% for role in tightlift._type_of(metric).made_of %} {% do sources.append(metrics[metric[role]]) %} {% endfor %}
        {% for list_name in ['parts', 'pre_features', 'prediction_features', 'present'] %}
            {% do metric.update({list_name: sources | map(attribute=list_name) | sum(start=[]) | unique(true) | list}) %}
        {% endfor %}
    {% endfor %}

    {{ return({
        'features': features,
        'labels': (assignments.dimensions + assignments.segments) | unique(true) | list,
        'populations': tightlift._populations(metrics, features),
    }) }}
{% endmacro %}


{#- Metrics that count the same units share a population, and with it the covariates' moments. -#}
{% macro _populations(metrics, features) %}
    {% set populations = {'(all)': {'name': '(all)', 'number': 0, 'present': [], 'metrics': []}} %}
    {% for metric in metrics.values() %}
        {% set rules = [] %}
        {% for name in metric.present %}
            {% set source = features[name].metric %}
            {% do rules.append('closed:' ~ source.window.end_day if source.window.closed_only else 'not null:' ~ source.name) %}
        {% endfor %}
        {% set name = rules | unique(true) | sort | join(' and ') or '(all)' %}
        {% set first = {'name': name, 'number': populations | length, 'present': metric.present, 'metrics': []} %}
        {% do populations.setdefault(name, first).metrics.append(metric.name) %}
        {% do metric.update({'population': name}) %}
    {% endfor %}
    {% do tightlift._within_limit('tightlift__metrics (by nulls: drop and closed windows)', populations | length, 'populations') %}
    {% for metric in metrics.values() if metric.decompose %}
        {% for name in metric.decompose.into if metrics[name].population != metric.population %}
            {% do tightlift._refuse(metric.key ~ '.decompose.into', "holds '" ~ name ~ "', which counts other units than the whole.") %}
        {% endfor %}
    {% endfor %}
    {{ return(populations) }}
{% endmacro %}

{#- The methods that run: those asked for, those whose configuration is present, and the headlines. -#}
{% macro _choose_methods(settings) %}
    {% set records = tightlift._catalogue().methods %}
    {% set asked = tightlift._names('tightlift__methods', settings.methods, records, 'method') %}
    {% if not asked %} {% do tightlift._refuse('tightlift__methods', 'must list at least one method.') %} {% endif %}
    {% set chosen = asked + tightlift._configured_methods(settings, asked) %}
    {% if settings.headline is not none %}
        {% if records[tightlift._one_of('tightlift__headline', settings.headline, records, 'method')].is_posterior %}
            {% do tightlift._refuse('tightlift__headline', 'cannot be ' ~ settings.headline ~ ', which has no p-value to correct.') %}
        {% endif %}
        {% do chosen.append(settings.headline) %}
    {% endif %}

    {#- The usual headline also serves wherever the chosen one has no row. -#}
    {% set ranked = [] %}
    {% for name in chosen if records[name].headline_rank is not none and tightlift._has_covariates(settings) %}
        {% do ranked.append((records[name].headline_rank, name)) %}
    {% endfor %}
    {% set usual_headline = (ranked | min)[1] if ranked else 'difference' %}
    {{ return({
        'methods': records | select('in', chosen + [usual_headline]) | list,
        'headline': settings.headline or usual_headline,
        'usual_headline': usual_headline,
    }) }}
{% endmacro %}


{% macro _configured_methods(settings, asked) %}
    {% set catalogue, metrics = tightlift._catalogue(), settings.metrics.values() | list %}
    {% set observed = settings.triggers.values() | map(attribute='observed') | list %}
    {% set is_met = {
        'prediction': metrics | selectattr('prediction') | list,
        'in_experiment': settings.in_experiment,
        'trigger_in_both': 'both' in observed,
        'trigger_in_treatment': 'treatment' in observed,
        'decomposition': metrics | selectattr('decompose') | list,
    } %}
    {% set configured = [] %}
    {% for name, method in catalogue.methods.items() if method.requires %}
        {% if is_met[method.requires] %} {% do configured.append(name) %}
        {% elif name in asked or name == settings.headline %}
            {% do tightlift._refuse(
                'tightlift__methods' if name in asked else 'tightlift__headline',
                'names ' ~ name ~ ', which needs ' ~ catalogue.requirements[method.requires] ~ '.'
            ) %}
        {% endif %}
    {% endfor %}
    {{ return(configured) }}
{% endmacro %}

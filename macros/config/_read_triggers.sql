{% macro _read_triggers(given, facts, metrics, assignments) %}
    {% do tightlift._mapping('tightlift__triggers', given) %}
    {% set triggers, claimed = {}, [] %}
    {% for name, spec in given.items() %}
        {% set key = 'tightlift__triggers.' ~ name %}
        {% set trigger = tightlift._with_defaults(key, spec, {
            'column': none, 'fact': none, 'where': none, 'observed': none, 'weights': 'principal_score',
            'balance_on': [], 'trim': none, 'residualise': true, 'variance': 'sandwich', 'experiments': none,
            'trusted': false,
        }, required=['observed']) %}
        {% do tightlift._texts(key, trigger, ['column', 'where']) %}
        {% if (trigger.column is none) == (trigger.fact is none) %}
            {% do tightlift._refuse(key, 'needs either column or fact.') %}
        {% elif trigger.fact is not none %} {% do tightlift._one_of(key ~ '.fact', trigger.fact, facts, 'fact') %}
        {% endif %}
        {% do tightlift._one_of(key ~ '.observed', trigger.observed, ['treatment', 'both']) %}
        {% do tightlift._one_of(key ~ '.variance', trigger.variance, ['sandwich', 'bootstrap']) %}
        {% do tightlift._flag(key ~ '.residualise', trigger.residualise) %}
        {% do tightlift._flag(key ~ '.trusted', trigger.trusted) %}
        {% do trigger.update(tightlift._read_weights(key, trigger, metrics)) %}

        {% if trigger.experiments is not none %}
            {% do trigger.update({'experiments': tightlift._names(key ~ '.experiments', trigger.experiments)}) %}
        {% endif %}
        {% set own = (trigger.experiments or []) | map('lower') | list %}
        {% if given | length > 1 and (not own or own | select('in', claimed) | list) %}
            {% do tightlift._refuse(key ~ '.experiments', 'must list experiments that have no other trigger.') %}
        {% endif %}
        {% do claimed.extend(own) %}

        {#- Who triggered is found just as who converted is. -#}
        {% set event = dict(
            tightlift._blank_metric(), key=key, name=name, type='conversion',
            fact=trigger.fact, value=trigger.column, where=trigger.where
        ) %}
        {% do tightlift._read_unit_metric(event, facts) %}
        {% do triggers.update({name: dict(trigger, key=key, name=name, event=event)}) %}
    {% endfor %}
    {{ return(triggers) }}
{% endmacro %}


{% macro _read_weights(key, trigger, metrics) %}
    {% set read = {'weight_column': none} %}
    {% if trigger.weights is mapping %}
        {% set own = tightlift._with_defaults(key ~ '.weights', trigger.weights, {'column': none}, required=['column']) %}
        {% do tightlift._texts(key ~ '.weights', own, ['column']) %}
        {% do read.update({'weights': 'column', 'weight_column': own.column}) %}
    {% else %} {% do tightlift._one_of(key ~ '.weights', trigger.weights, tightlift._catalogue().trigger_weights) %}
    {% endif %}

    {% do read.update({'balance_on': tightlift._covariate_metrics(key ~ '.balance_on', trigger.balance_on, metrics)}) %}
    {% if read.balance_on and trigger.weights != 'entropy_balance' %}
        {% do tightlift._refuse(key ~ '.balance_on', 'applies only to weights: entropy_balance.') %}
    {% endif %}
    {% if trigger.trim is not none %}
        {% do read.update({'trim': tightlift._numbers(key ~ '.trim', trigger.trim, 2)}) %}
        {% if not 0 <= read.trim[0] < read.trim[1] %}
            {% do tightlift._refuse(key ~ '.trim', 'must be [lowest, highest], from 0 up.') %}
        {% endif %}
    {% endif %}
    {{ return(read) }}
{% endmacro %}

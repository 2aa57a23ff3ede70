{#-
    A first is the day on which a unit first had something: a distinct value, or a step of a funnel. A metric that
    counts firsts cannot go on from a kept total alone, so the firsts themselves are kept.
-#}
{% macro firsts_features(settings) %}
    {% set found = [] %}
    {% for feature in settings.features.values() if feature.from_events and tightlift._type_of(feature.metric).firsts_macro %}
        {% do found.append(feature) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}


{#- The kept firsts that this run goes on from, under today's places. -#}
{% macro due_kept_firsts(settings, due) %}
    {% set kept, rows = tightlift.stored_relation('int_tightlift__kept_firsts'), [] %}
    {% for experiment in due %}
        {% for feature in tightlift.firsts_features(settings) if feature.alias in experiment.kept_columns %}
            {% do rows.append([experiment.id, experiment.number, experiment.meanings[feature.alias], feature.place]) %}
        {% endfor %}
    {% endfor %}
    {% if not rows %}
        select experiment_number, 0 as place, unit_id, variant as item, exposed_day as on_day, exposed_at as happened_at
        from units
        where 1 = 0
    {% elif kept is none %}
        {% do tightlift._refuse('int_tightlift__kept_firsts', 'is missing. Drop int_tightlift__kept_units too, to read the sources again.') %}
    {% else %}
        select due.experiment_number, due.place, units.unit_id, stored.item, stored.on_day, stored.happened_at
        from {{ kept }} as stored
        inner join
            ({{ tightlift.literal_rows(['experiment_id', 'experiment_number', 'meaning', 'place'], rows) }}) as due
            on {{ tightlift.same('stored', 'due', ['experiment_id', 'meaning']) }}
        inner join
            units
            on due.experiment_number = units.experiment_number
            and stored.unit_id = cast(units.unit_id as {{ dbt.type_string() }})
        where stored.on_day <= units.kept_day
    {% endif %}
{% endmacro %}


{#- The facts, kept to the days that the due experiments have not read yet, with the look-back before those. -#}
{% macro unread_facts(settings, due) %}
    {% set spans, facts = [], {} %}
    {% for each in due %}
        {% set first = each.kept_day + 1 if each.is_settled else each.entered_from %}
        {% do spans.extend(tightlift.days_of_new_units(settings, each, first, each.last_day)) %}
    {% endfor %}
    {% for name, events in tightlift.open_facts(settings, due).items() %}
        {% do facts.update({name: tightlift.between_days(events, spans)}) %}
    {% endfor %}
    {{ return(facts) }}
{% endmacro %}

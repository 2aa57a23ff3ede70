{#-
    A feature's columns in int_tightlift__totals. One that grows from look to look has a column for each slot, which is
    a look's place in its batch. A conversion needs only the slot from which it is a yes.
-#}
{% macro slot_columns(feature, due) %}
    {% if not tightlift.grows_by_look(feature) %} {{ return([feature.alias]) }} {% endif %}
    {% if tightlift._turns_yes(feature) %} {{ return([feature.alias ~ '_from']) }} {% endif %}
    {% set columns = [] %}
    {% for slot in range(due[0].slots if due else 1) %} {% do columns.append(feature.alias ~ '_' ~ slot) %} {% endfor %}
    {{ return(columns) }}
{% endmacro %}


{% macro _turns_yes(feature) %}
    {% set type = tightlift._type_of(feature.metric) if tightlift.grows_by_look(feature) else none %}
    {{ return(type and type.is_yes_or_no and not type.firsts_macro) }}
{% endmacro %}


{#-
    Those columns' aggregates over `events`, each of which has its slot and its amount. A column has only what its look
    adds to the one before, so that each event is added to one column of a feature.
-#}
{% macro increments(feature, events, due) %}
    {% set columns, amount, aggregates = tightlift.slot_columns(feature, due), events ~ '.' ~ feature.alias, {} %}
    {% if tightlift._turns_yes(feature) %}
        {{ return({columns[0]: 'min(case when ' ~ amount ~ ' > 0 then slot end)'}) }}
    {% endif %}
    {#- An engine holds a count in less memory than a sum, and it holds one for every unit and column. -#}
    {% set function = 'sum' if feature.metric.value or feature.metric.value_sql else 'count' %}
    {% for column in columns %}
        {% set of_look = 'case when slot ' ~ ('<= ' if loop.first else '= ') ~ loop.index0 ~ ' then ' ~ amount ~ ' end' %}
        {% do aggregates.update({column: function ~ '(' ~ (of_look if loop.length > 1 else amount) ~ ')'}) %}
    {% endfor %}
    {{ return(aggregates) }}
{% endmacro %}


{#- Those columns, from the total that a row of `units` starts with and the increments in `added`. -#}
{% macro accumulated(settings, feature, added, due) %}
    {% set terms, columns = ['coalesce(units.' ~ feature.alias ~ ', 0)'], {} %}
    {% if tightlift._turns_yes(feature) %}
        {% set column = tightlift.slot_columns(feature, due)[0] %}
        {{ return({column: 'case when units.' ~ feature.alias ~ ' > 0 then 0 else ' ~ added ~ '.' ~ column ~ ' end'}) }}
    {% endif %}
    {% set stored = tightlift.as_stored(settings, '{}') %}
    {% for column in tightlift.slot_columns(feature, due) %}
        {% do terms.append('coalesce(' ~ added ~ '.' ~ column ~ ', 0)') %}
        {% do columns.update({column: stored.format(terms | join(' + '))}) %}
    {% endfor %}
    {{ return(columns) }}
{% endmacro %}


{#- A NULL takes no room, which lets a row hold more totals than the engine's limit while most of them are zero. -#}
{% macro as_stored(settings, total) %}
    {% set is_too_wide = settings.features | length > tightlift.engine().widest_table %}
    {{ return(tightlift.double('nullif(' ~ total ~ ', 0)' if is_too_wide else total)) }}
{% endmacro %}


{#- A feature's total at a slot, which is a number or SQL. -#}
{% macro total_at(feature, table, slot, due) %}
    {% set columns, cases = tightlift.slot_columns(feature, due), [] %}
    {% if tightlift._turns_yes(feature) %}
        {{ return('case when ' ~ table ~ '.' ~ columns[0] ~ ' <= ' ~ slot ~ ' then 1 end') }}
    {% elif slot is number and columns | length > 1 %} {{ return(table ~ '.' ~ columns[slot]) }}
    {% endif %}
    {% for column in columns[:-1] %}
        {% do cases.append('when ' ~ loop.index0 ~ ' then ' ~ table ~ '.' ~ column) %}
    {% endfor %}
    {% set last = table ~ '.' ~ columns[-1] %}
    {{ return('case ' ~ slot ~ ' ' ~ cases | join(' ') ~ ' else ' ~ last ~ ' end' if cases else last) }}
{% endmacro %}

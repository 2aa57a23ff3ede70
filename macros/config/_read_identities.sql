{% macro _read_ids(key, given, fewest) %}
    {% do tightlift._mapping(key, given) %}
    {% do tightlift._texts(key, given, given) %}
    {% if given.values() | reject('none') | list | length < [fewest, given | length] | max %}
        {% do tightlift._refuse(key, 'must give the column of ' ~ ('each id type' if fewest == 1 else 'two id types or more') ~ ', as in {visitor: cookie, user: user_id}.') %}
    {% endif %}
    {{ return(given) }}
{% endmacro %}


{% macro _read_identities(given) %}
    {% set identities, is_one = [], given is mapping or given is string or given is not sequence %}
    {% for spec in ([given] if is_one else given) %}
        {% set key = 'tightlift__identities' ~ ('' if is_one else '[' ~ loop.index0 ~ ']') %}
        {% set table = tightlift._with_defaults(key, spec, {
            'model': none, 'source': none, 'ids': none, 'timestamp': none, 'timezone': none, 'where': none,
        }, required=['ids']) %}
        {% do tightlift._names_one_relation(key, table) %}
        {% do tightlift._texts(key, table, ['timestamp', 'where']) %}
        {% do tightlift._check_table_zone(key, table) %}
        {% do identities.append(dict(table, key=key, ids=tightlift._read_ids(key ~ '.ids', table.ids, fewest=2))) %}
    {% endfor %}
    {{ return(identities) }}
{% endmacro %}


{#- An id type that only one table names joins nothing, so it is taken for a slip. -#}
{% macro _check_id_types(tables, facts, identities) %}
    {% set of_units = tables | map(attribute='id_type') | list %}
    {% for spec in identities + facts.values() | list %}
        {% set known = of_units + identities | reject('sameas', spec) | map(attribute='ids') | map('list') | sum(start=[]) %}
        {% do known.extend(facts.values() | map(attribute='ids') | map('list') | sum(start=[]) if spec in identities else []) %}
        {% set unknown = spec.ids | reject('in', known) | list %}
        {#- An identities table may hold more types than are in use, as long as it links two. -#}
        {% if unknown and (spec not in identities or spec.ids | length - unknown | length < 2) %}
            {% do tightlift._refuse(
                spec.key ~ '.ids', "names the id type '" ~ unknown[0] ~ "', which nothing else has. The id types are "
                ~ known | unique(true) | join(', ') ~ '. The assignments give theirs as `id_type`.'
            ) %}
        {% endif %}
    {% endfor %}
{% endmacro %}


{#- The shortest chain of id types from `start` to each other one, where each step is a pair that some identities table holds. -#}
{% macro _chains_from(start, identities) %}
    {% set chains = {start: [start]} %}
    {% for _ in identities %}
        {% for reached, chain in chains.items() | list %}
            {% for table in identities if reached in table.ids %}
                {% for id_type in table.ids %} {% do chains.setdefault(id_type, chain + [id_type]) %} {% endfor %}
            {% endfor %}
        {% endfor %}
    {% endfor %}
    {% do chains.pop(start) %}
    {{ return(chains) }}
{% endmacro %}


{#- Gives each fact its routes: for each id type of the units, the column with their own id, and those that links reach. -#}
{% macro _plan_routes(tables, facts, identities) %}
    {% set unit_types = tables | map(attribute='id_type') | unique(true) | list %}
    {% for fact in facts.values() %}
        {% do fact.update({'routes': {}, 'is_direct': unit_types | length == 1}) %}
    {% endfor %}
    {% for unit_type in unit_types %}
        {% set chains = tightlift._chains_from(unit_type, identities) %}
        {% for fact in facts.values() %}
            {% set linked = {} %}
            {% for id_type, column in fact.ids.items() if id_type in chains %}
                {% do linked.update({id_type: column}) %}
            {% endfor %}
            {% if linked or unit_type in fact.ids %}
                {% do fact.routes.update({unit_type: {
                    'own': fact.ids.get(unit_type), 'linked': linked,
                    'has_link_times': linked | length > 0 and identities | selectattr('timestamp') | list | length > 0,
                }}) %}
            {% endif %}
            {% do fact.update({'is_direct': false} if linked or unit_type not in fact.ids else {}) %}
        {% endfor %}
    {% endfor %}
{% endmacro %}


{#- The chains of id types along which some metric's events must be linked. -#}
{% macro _chains_in_use(settings) %}
    {% set found = [] %}
    {% for fact in tightlift.used_facts(settings).values() %}
        {% for unit_type, route in fact.routes.items() %}
            {% for id_type, chain in tightlift._chains_from(unit_type, settings.identities).items() %}
                {% do found.extend([chain] if id_type in route.linked and chain not in found else []) %}
            {% endfor %}
        {% endfor %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}


{#- Why the units of one assignments table cannot have each metric that they cannot. -#}
{% macro _unreachable_metrics(settings, table) %}
    {% set reasons = {} %}
    {% set opened = tightlift.open_table(table) if settings.assignment_tables | length > 1 else none %}
    {% for metric in settings.metrics.values() %}
        {% for name in metric.parts %}
            {% set part = settings.features[name].metric %}
            {% for step in part.steps or [part] if step.fact and table.id_type not in settings.facts[step.fact].routes %}
                {% do reasons.setdefault(
                    metric.name, 'the events in ' ~ step.fact ~ ' have no ' ~ table.id_type ~ ' id, and no table of tightlift__identities links them to one'
                ) %}
            {% endfor %}
            {% if part.fact is none and part.value and opened and not tightlift.has_column(opened, part.value) %}
                {% do reasons.setdefault(metric.name, table.name ~ ' has no column ' ~ part.value) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {{ return(reasons) }}
{% endmacro %}

{#-
    A query for each piece of the user's SQL. Naming every source of rows here also makes the settings depend on them all,
    so that a selection which starts from any of the user's tables takes in the whole package.
-#}
{% macro _probes(settings) %}
    {% set tables, pieces, probes = settings.assignment_tables | selectattr('name') | list, [], {} %}
    {% set audience = [settings.facts[settings.planning.audience]] if settings.planning.audience else [] %}
    {% set identities = settings.identities if settings.id_chains else [] %}
    {% for spec in tables + identities + tightlift.used_facts(settings).values() | list + audience %}
        {% do pieces.append((spec, spec.key ~ '.where', spec.where, true)) %}
    {% endfor %}
    {% for metric in settings.features.values() | selectattr('metric', 'defined') | map(attribute='metric') %}
        {% for step in metric.steps or [metric] %}
            {% set key = metric.key ~ ('.steps[' ~ loop.index0 ~ ']' if metric.steps else '') %}
            {% for spec in ([settings.facts[step.fact]] if step.fact else tables) %}
                {% do pieces.extend([(spec, key ~ '.where', step.where, true), (spec, key ~ '.value_sql', metric.value_sql, false)]) %}
            {% endfor %}
        {% endfor %}
    {% endfor %}

    {% set scans = {} %}
    {% for spec, key, sql, is_condition in pieces %}
        {% set relation = tightlift.relation_of(spec) %}
        {% if sql is not none and not relation.is_cte %}
            {% set tried = 'case when ' ~ tightlift.user_sql(sql) ~ ' then 1 end' if is_condition else tightlift.user_sql(sql) %}
            {% if spec.key not in scans %}
                {% do scans.update({spec.key: tightlift._scan_of_no_rows(spec)}) %}
            {% endif %}
            {% set query = 'select count(' ~ tried ~ ') from ' ~ scans[spec.key] %}
            {% do probes.setdefault(query, {'key': key, 'sql': query}) %}
        {% endif %}
    {% endfor %}
    {{ return(probes.values() | list) }}
{% endmacro %}


{% macro _scan_of_no_rows(spec) %}
    {% if not tightlift.engine().prunes_by_date %}
        {{ return(tightlift.relation_of(spec) ~ ' where 1 = 0') }}
    {% endif %}
    {% set table = tightlift.open_table(spec) %}
    {{ return(table.relation ~ ' where ' ~ tightlift.on_no_day(tightlift.time_column(table, spec) if spec.timestamp else none)) }}
{% endmacro %}

{#-
    The assignments, ready for exposure_rows: the kind of their unit ids, and for each table its `columns` by name and
    the `rows` that follow FROM. Given `spans` of days, the rows include at least those of these days.
-#}
{% macro open_exposures(settings, spans=none) %}
    {% set tables, opened = [], [] %}
    {% for spec in settings.assignment_tables if spec.name %}
        {% do tables.append(tightlift.open_table(spec)) %}
    {% endfor %}
    {% for spec in settings.assignment_tables %}
        {% do opened.append({
            'columns': tightlift.exposure_columns(settings, spec, tables),
            'rows': tightlift._assigned_rows(tables[spec.number], spec, spans) if tables else tightlift.no_rows(),
        }) %}
    {% endfor %}
    {% set has_own_ids = tables | length == 1 and settings.assignments.unit %}
    {% set id = tightlift.id_column(tables[0], settings.assignments.unit, tables[0].key ~ '.unit') if has_own_ids %}
    {{ return({'tables': opened, 'id_kind': id.kind if has_own_ids else 'text'}) }}
{% endmacro %}


{#- This `where` runs before Python can try it, so a comment names it in the warehouse's own error. -#}
{% macro _assigned_rows(table, spec, spans) %}
    {% set time = tightlift.time_column(table, spec) if spec.timestamp else none %}
    {% set of_days = tightlift.on_any_day(time) if time is none or spans is none else tightlift.roughly_within(time, spans) %}
    {{ return(table.relation ~ ' where ' ~ of_days ~ ' and /* ' ~ spec.key ~ '.where */ ' ~ tightlift.user_sql(spec.where)) }}
{% endmacro %}


{#- A subquery of these columns of all the exposures, with labels as text, values as doubles and times as microseconds. -#}
{% macro exposure_rows(exposures, names) %}
    {% set queries = [] %}
    {% for table in exposures.tables %}
        {% set columns = {} %}
        {% for name in names %} {% do columns.update({name: table.columns[name]}) %} {% endfor %}
        {% do queries.append('select ' ~ tightlift.select_list(columns) ~ '\nfrom ' ~ table.rows) %}
    {% endfor %}
    {{ return('(' ~ queries | join('\nunion all\n') ~ ')') }}
{% endmacro %}

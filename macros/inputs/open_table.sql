{#- True while models are being built, when the relations upstream exist and may be queried. -#}
{% macro is_building() %} {{ return(execute and flags.WHICH in ['build', 'run', 'retry']) }} {% endmacro %}


{% macro may_have_rows(relation, condition='1 = 1') %}
    {% set probe = 'select 1 as found from ' ~ relation ~ ' where ' ~ condition ~ ' limit 1' %}
    {{ return(not tightlift.is_building() or run_query(probe).rows | length > 0) }}
{% endmacro %}


{% macro relation_of(spec) %}
    {{ return(ref(spec.model) if spec.model else source(spec.source[0], spec.source[1])) }}
{% endmacro %}


{#- One of the user's relations, with the kind of each column once that can be known. -#}
{% macro open_table(spec) %}
    {% set relation = tightlift.relation_of(spec) %}
    {% set id_names = [spec.get('unit'), spec.get('cluster')] + (spec.get('ids') or {}).values() | list %}
    {% set table = {'relation': relation, 'key': spec.key, 'kinds': none, 'id_names': id_names | select | list} %}
    {% if tightlift.is_building() %}
        {% if relation.is_cte %}
            {% do tightlift._refuse(spec.key ~ '.model', 'is ephemeral, so its column types are unknown. Make it a view.') %}
        {% endif %}
        {% if relation.limit == 0 and not tightlift.engine().can_run_empty %}
            {% do tightlift._refuse('--empty', 'cannot run this package on ' ~ target.type ~ '. Add --exclude tag:tightlift+') %}
        {% endif %}
        {% set kinds = {} %}
        {% for column in adapter.get_columns_in_relation(relation) %}
            {% do kinds.update({column.name: tightlift.column_kind(column.dtype | lower)}) %}
        {% endfor %}
        {% if not kinds %}
            {% do tightlift._refuse(spec.key, 'names ' ~ relation ~ ', which does not exist. Build it first.') %}
        {% endif %}
        {% do table.update({'kinds': kinds, 'relation': tightlift.scanned(relation, kinds)}) %}
    {% endif %}
    {{ return(table) }}
{% endmacro %}


{#- The columns with exactly this name, or else with it in any letter case. -#}
{% macro _columns_named(table, name) %}
    {% set found = [name] if name in table.kinds else [] %}
    {% if not found %}
        {% for candidate in table.kinds if candidate | lower | trim == name | lower | trim %}
            {% do found.append(candidate) %}
        {% endfor %}
    {% endif %}
    {{ return(found) }}
{% endmacro %}


{% macro has_column(table, name) %}
    {{ return(table.kinds is none or tightlift._columns_named(table, name) | length > 0) }}
{% endmacro %}


{#- A column as {sql, kind}. -#}
{% macro find_column(table, name, key, kinds=none, called=none) %}
    {% if table.kinds is none %} {{ return({'sql': tightlift.quote_name(name), 'kind': 'unknown'}) }} {% endif %}
    {% set found = tightlift._columns_named(table, name) %}
    {% if found | length != 1 %}
        {% do tightlift._refuse(
            key, "names '" ~ name ~ "', which is no column of " ~ table.relation ~ '. ' ~ tightlift._column_advice(name, table.kinds | list)
        ) %}
    {% endif %}

    {% set column = {'sql': tightlift.quote_name(found[0]), 'kind': table.kinds[found[0]]} %}
    {% if kinds is none or column.kind in kinds %} {{ return(column) }} {% endif %}
    {#- A seed's empty column has an arbitrary type, which is no mistake. -#}
    {% if tightlift.may_have_rows(table.relation, column.sql ~ ' is not null') %}
        {#- The advice quotes a value, which must not be an id. -#}
        {% if name | lower | trim in table.id_names | map('lower') | map('trim') %}
            {% do tightlift._refuse(key, "names '" ~ name ~ "', which must be " ~ called ~ ' but holds ids.') %}
        {% endif %}
        {% do tightlift._refuse(
            key, "names '" ~ name ~ "', which must be " ~ called ~ ' but holds ' ~ column.kind ~ ' values'
            ~ (tightlift._number_advice(table, column) if column.kind == 'text' and 'float' in kinds else '. Cast it in ' ~ table.relation ~ '.')
        ) %}
    {% endif %}
    {{ return(dict(column, kind='empty')) }}
{% endmacro %}

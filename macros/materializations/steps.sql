{#- A model's SQL may be several queries with this line between them. Each adds its rows to the same table. -#}
{% macro next_batch() %} {{ return('\n-- tightlift: the next batch\n') }} {% endmacro %}


{#- Pieces of SQL, in as few lists as will each fit in a statement beside the text that they all need. -#}
{% macro in_statements(pieces, beside='') %}
    {% set room = tightlift.engine().longest_statement - tightlift._catalogue().statement_margin - beside | length %}
    {% set lists, sizes = [[]], [0] %}
    {% for piece in pieces %}
        {% set size = piece | string | length %}
        {% if lists[-1] and sizes[-1] + size > room %} {% do lists.append([]) %} {% do sizes.append(0) %} {% endif %}
        {% do lists[-1].append(piece) %} {% do sizes.append(sizes[-1] + size) %}
    {% endfor %}
    {{ return(lists) }}
{% endmacro %}


{#- A query that holds this is run once for each part of the due looks, with that part's number in its place. -#}
{% macro each_part() %}
    {% do ref('int_tightlift__schedule') %} {{ return(tightlift._catalogue().each_part) }}
{% endmacro %}


{% macro _steps(sql) %}
    {% set steps = sql.split(tightlift.next_batch()) %}
    {% if tightlift._catalogue().each_part not in sql %} {{ return(steps) }} {% endif %}
    {% set last = run_query('select max(part) as last_part from ' ~ ref('int_tightlift__schedule')).rows[0][0] %}
    {% set parts = [] %}
    {% for part in range((last or 0) | int + 1) %}
        {% do parts.extend(steps | map('replace', tightlift.each_part(), part | string)) %}
    {% endfor %}
    {{ return(parts) }}
{% endmacro %}


{#- Builds a table that does not exist yet, a step at a time, so that no statement needs much memory. -#}
{% macro _build_in_steps(relation, sql, is_history=false) %}
    {% set steps = tightlift._steps(sql) %}
    {% for step in steps %}
        {% if steps | length > 1 %}
            {% do log('tightlift: ' ~ model.name ~ ', batch ' ~ loop.index ~ ' of ' ~ loop.length, info=true) %}
        {% endif %}
        {% call statement('main') %}
            {%- if not loop.first -%}
                insert into {{ relation }} {{ step }}
            {%- else -%}
                {{ tightlift.create_history(relation, step) if is_history else get_create_table_as_sql(false, relation, step) }}
            {%- endif -%}
        {% endcall %}
    {% endfor %}
{% endmacro %}


{#- A working table that is built in steps. A later batch may read the rows of the earlier ones. -#}
{% materialization tightlift_steps, default %}
    {% set relation = this.incorporate(type='table') %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {{ run_hooks(pre_hooks, inside_transaction=true) }}
    {% do drop_relation_if_exists(load_cached_relation(this)) %}
    {% do tightlift._build_in_steps(relation, sql) %}
    {% do tightlift._finish_table(relation, revoke=false) %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}


{% macro _finish_table(relation, revoke) %}
    {{ run_hooks(post_hooks, inside_transaction=true) }}
    {% do apply_grants(relation, config.get('grants'), should_revoke=revoke) %}
    {% do persist_docs(relation, model) %}
    {% do adapter.commit() %}
    {{ run_hooks(post_hooks, inside_transaction=false) }}
{% endmacro %}


{#- A `+materialized` over all models in the user's project would otherwise take the place of the package's own. -#}
{% macro materialize_as(name) %}
    {% do config(materialized=name) %}
    {% set given = model.config.materialized if execute else model.config.enabled and tightlift._imposed_materialization() %}
    {% if given and given != name %}
        {% do tightlift._refuse(
            model.name, "holds history or is built in batches, but dbt_project.yml makes it a " ~ given
            ~ ". Move that +materialized under your own project's name."
        ) %}
    {% endif %}
    {{ return('') }}
{% endmacro %}


{% macro keep_as_history() %} {{ return(tightlift.materialize_as('tightlift_history')) }} {% endmacro %}

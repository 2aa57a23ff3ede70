{#- A model's SQL may be several queries with this line between them. Each adds its rows to the same table. -#}
{% macro next_query(streamed=none) %}
    {{ return('\n; -- tightlift: the next query' ~ (' is streamed by ' ~ tojson(streamed) if streamed) ~ '\n') }}
{% endmacro %}


{#- The same, between pieces of work that are large enough for the log to count them. -#}
{% macro next_batch() %} {{ return('\n; -- tightlift: the next batch\n') }} {% endmacro %}


{#- The query after this line is run only once, when every part has been written. -#}
{% macro after_parts() %} {{ return('\n; -- tightlift: the next query follows the last part\n') }} {% endmacro %}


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


{% macro last_part() %}
    {{ return('select coalesce(max(part), 0) as last_part from ' ~ ref('int_tightlift__schedule')) }}
{% endmacro %}


{% macro _batches(sql) %}
    {% if tightlift._catalogue().each_part not in sql %} {{ return(sql.split(tightlift.next_batch())) }} {% endif %}
    {% set of_part, _, ending = sql.partition(tightlift.after_parts()) %}
    {% set batches = [] %}
    {% for part in range(run_query(tightlift.last_part()).rows[0][0] | int + 1) %}
        {% do batches.extend(of_part.replace(tightlift.each_part(), part | string).split(tightlift.next_batch())) %}
    {% endfor %}
    {{ return(batches[:-1] + [batches[-1] ~ tightlift.next_query() ~ ending] if ending else batches) }}
{% endmacro %}


{#- The queries of a model in order, each with the progress to log before it and its plan if it is streamed. -#}
{% macro _steps(sql) %}
    {% set steps = [] %}
    {% for batch in tightlift._batches(sql) %}
        {% set pieces = modules.re.split('\n; -- tightlift: the next query(?: is streamed by (.*))?\n', batch) %}
        {% set progress = 'batch ' ~ loop.index ~ ' of ' ~ loop.length if loop.length > 1 %}
        {% do steps.append({'sql': pieces[0], 'progress': progress, 'is_first': loop.first}) %}
        {% for plan, query in pieces[1:] | batch(2) %} {% do steps.append({'sql': query, 'plan': plan}) %} {% endfor %}
    {% endfor %}
    {{ return(steps) }}
{% endmacro %}


{% macro _take_step(relation, step, is_history=false) %}
    {% if step.progress %} {% do log('tightlift: ' ~ model.name ~ ', ' ~ step.progress, info=true) %} {% endif %}
    {% call statement('main') %}
        {%- if not step.is_first -%} insert into {{ relation }} {{ step.sql }}
        {%- elif is_history -%} {{ tightlift.create_history(relation, step.sql) }}
        {%- else -%} {{ get_create_table_as_sql(false, relation, step.sql) }}
        {%- endif -%}
    {% endcall %}
{% endmacro %}


{#- Builds a table that does not exist yet, a step at a time, so that no statement needs much memory. -#}
{% macro _build_in_steps(relation, sql, is_history=false) %}
    {% for step in tightlift._steps(sql) %} {% do tightlift._take_step(relation, step, is_history) %} {% endfor %}
{% endmacro %}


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

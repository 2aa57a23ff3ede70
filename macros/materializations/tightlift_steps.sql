{#- A working table that is built in steps. A later step may read the rows of the earlier ones. -#}
{% materialization tightlift_steps, default %}
    {% set relation = this.incorporate(type='table') %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {{ run_hooks(pre_hooks, inside_transaction=true) }}
    {% do drop_relation_if_exists(load_cached_relation(this)) %}

    {% for step in tightlift._steps(sql) %}
        {#- dbt lets only the materialization itself submit Python, and no macro that it calls. -#}
        {% if step.plan %}
            {% call statement('main', language='python') %} {{ tightlift._streaming_code(relation, step) }}{% endcall %}
        {% else %} {% do tightlift._take_step(relation, step) %}
        {% endif %}
    {% endfor %}

    {% do tightlift._finish_table(relation, revoke=false) %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}


{#- The three functions that dbt-duckdb calls. The texts are JSON twice over, which Python reads whatever they hold. -#}
{% macro _streaming_code(relation, step) %}
    {{ return([
        'import json',
        'from tightlift.tables.streamed_sums import streamed_sums',
        'table, plan, in_sql = json.loads(' ~ tojson(tojson([relation | string, step.plan, step.sql])) ~ ')',
        'def dbtObj(load): pass',
        'def model(dbt, session): return streamed_sums(session, plan, in_sql)',
        'def materialize(sums, session): session.execute(f"insert into {table} {sums.sql_query()}")',
    ] | join('\n')) }}
{% endmacro %}

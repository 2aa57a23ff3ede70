{#-
    A table of looks that is only ever added to or corrected, a whole look at a time. It ignores
    --full-refresh, because the source data behind old looks may be gone.
-#}
{% materialization tightlift_history, default %}
    {% set existing = load_cached_relation(this) %}
    {% set relation = this.incorporate(type='table') %}
    {% set fresh = relation.incorporate(path={'identifier': relation.identifier ~ '__new'}) %}

    {% do drop_relation_if_exists(load_cached_relation(fresh)) %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {{ run_hooks(pre_hooks, inside_transaction=true) }}

    {% if existing is none %}
        {% call statement('main') %}{{ tightlift.create_history(relation, sql) }}{% endcall %}
    {% else %}
        {% call statement('fresh') %}{{ get_create_table_as_sql(false, fresh, sql) }}{% endcall %}
        {% do tightlift.add_new_columns(relation, fresh) %}
        {% set replace = tightlift.replace_looks(relation, fresh) %}
        {% call statement('main') %}{{ replace }}{% endcall %}
        {% call statement('drop_fresh') %}drop table {{ fresh }}{% endcall %}
    {% endif %}

    {% do tightlift._finish_table(relation, should_revoke(existing, full_refresh_mode=false)) %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}


{% macro _finish_table(relation, revoke) %}
    {{ run_hooks(post_hooks, inside_transaction=true) }}
    {% do apply_grants(relation, config.get('grants'), should_revoke=revoke) %}
    {% do persist_docs(relation, model) %}
    {% do adapter.commit() %}
    {{ run_hooks(post_hooks, inside_transaction=false) }}
{% endmacro %}


{#- A `+materialized` over all models in the user's project would otherwise turn history into a view. -#}
{% macro keep_as_history() %}
    {% do config(materialized='tightlift_history') %}
    {% if execute and model.config.materialized != 'tightlift_history' %}
        {% do tightlift._refuse(
            model.name, "holds history, but dbt_project.yml makes it a " ~ model.config.materialized
            ~ ". Move that +materialized under your own project's name."
        ) %}
    {% endif %}
    {{ return('') }}
{% endmacro %}

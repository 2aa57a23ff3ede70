{#-
    A table of looks that is only ever added to or corrected, a whole look at a time. It ignores
    --full-refresh, because the source data behind old looks may be gone.
-#}
{% materialization tightlift_history, default %}
    {% set existing = tightlift.stored_relation(model.name) %}
    {% set relation, fresh = this.incorporate(type='table'), tightlift.fresh_table() %}

    {% do drop_relation_if_exists(load_cached_relation(fresh)) %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {{ run_hooks(pre_hooks, inside_transaction=true) }}

    {#- `dbt clone` may leave a view of another schema's history, which must not be written through. -#}
    {% if existing is not none and (existing.is_view or existing.identifier | lower != relation.identifier | lower) %}
        {% call statement('copy') %} {{ tightlift.create_history(fresh, 'select * from ' ~ existing) }}{% endcall %}
        {% do tightlift._swap_in(fresh, relation, existing) %}
    {% endif %}

    {% do tightlift._build_in_steps(fresh, sql, is_history=existing is none) %}
    {% if existing is none %} {% do tightlift.rename_table(fresh, relation) %}
    {% else %}
        {% do tightlift.add_new_columns(relation, fresh) %}
        {% set replace = tightlift.replace_looks(relation, fresh) %}
        {% call statement('main') %} {{ replace }}
        {% endcall %}
        {% call statement('drop_fresh') %}drop table {{ fresh }}
        {% endcall %}
        {% do tightlift.clear_stored_ids(relation) if model.name == 'tightlift__moments' %}
    {% endif %}

    {% do tightlift._finish_table(relation, should_revoke(existing, full_refresh_mode=false)) %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}

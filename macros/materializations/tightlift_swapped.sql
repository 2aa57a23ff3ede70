{#- A table that is built beside the old one, which it may read, and that takes its place only once it is whole. -#}
{% materialization tightlift_swapped, default %}
    {% set existing = tightlift.stored_relation(model.name) %}
    {% set relation, fresh = this.incorporate(type='table'), tightlift.fresh_table() %}

    {% do drop_relation_if_exists(load_cached_relation(fresh)) %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {{ run_hooks(pre_hooks, inside_transaction=true) }}
    {% do tightlift._build_in_steps(fresh, sql) %}
    {% do tightlift._put_in_place(fresh, relation, existing) %}
    {% do tightlift._finish_table(relation, should_revoke(existing, full_refresh_mode=true)) %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}


{#- The table in which a model's new rows are gathered before any of them is put in place. -#}
{% macro fresh_table() %}
    {{ return(this.incorporate(type='table', path={'identifier': this.identifier ~ '__new'})) }}
{% endmacro %}


{#- Where dropping a table would drop the views on it, a public table is refilled instead. -#}
{% macro _put_in_place(fresh, relation, existing) %}
    {% if existing is not none and not existing.is_view and tightlift.engine().drops_dependent_views
        and 'tightlift_public' in model.tags and tightlift._can_refill(existing, fresh) %}
        {% do tightlift.add_new_columns(existing, fresh) %}
        {% call statement('refill') %}
            delete from {{ existing }}
            ;
            insert into {{ existing }} select * from {{ fresh }};
            drop table {{ fresh }};
        {% endcall %}
    {% else %} {% do tightlift._swap_in(fresh, relation, existing) %}
    {% endif %}
{% endmacro %}


{% macro _can_refill(existing, fresh) %}
    {% set old, new = adapter.get_columns_in_relation(existing), adapter.get_columns_in_relation(fresh) %}
    {% set shared = new[:old | length] %}
    {{ return(
        old | map(attribute='name') | list == shared | map(attribute='name') | list
        and old | map(attribute='dtype') | list == shared | map(attribute='dtype') | list
    ) }}
{% endmacro %}


{#- At every moment one of the two names holds a whole table, which matters on engines that have no transactions. -#}
{% macro _swap_in(fresh, relation, existing) %}
    {% set old = relation.incorporate(path={'identifier': relation.identifier ~ '__old'}) %}
    {% if existing is not none and existing.identifier | lower == relation.identifier | lower %}
        {% do drop_relation_if_exists(load_cached_relation(old)) %}
        {% do adapter.drop_relation(existing) if existing.is_view else tightlift.rename_table(existing, old) %}
    {% endif %}
    {% do tightlift.rename_table(fresh, relation) %}
    {% if existing is not none and not existing.is_view %} {% do adapter.drop_relation(old) %} {% endif %}
{% endmacro %}

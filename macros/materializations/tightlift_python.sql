{#- A Python model that `tightlift build` runs in dbt's own process. -#}
{% materialization tightlift_python, default, supported_languages=['python'] %}
    {% if env_var('TIGHTLIFT_RUNNER', '') != 'on' %}
        {% do exceptions.raise_compiler_error(
            'dbt cannot run Python models on ' ~ target.type ~ '. Run `tightlift build` in place of `dbt build`; '
            ~ 'it takes the same arguments.'
        ) %}
    {% endif %}
    {% set existing = load_cached_relation(this) %}
    {% set relation, fresh = this.incorporate(type='table'), tightlift.fresh_table() %}

    {% do drop_relation_if_exists(load_cached_relation(fresh)) %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {{ run_hooks(pre_hooks, inside_transaction=true) }}

    {% set code = compiled_code ~ '\n\nsession.create_table(' ~ tojson(fresh | string) ~ ', model(dbtObj(str), session))' %}
    {% call statement('main', language='python') -%} {{ code }} {%- endcall %}

    {% do tightlift._put_in_place(fresh, relation, existing) %}
    {% do tightlift._finish_table(relation, should_revoke(existing, full_refresh_mode=true)) %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}

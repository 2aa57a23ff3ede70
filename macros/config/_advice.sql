{#- What dbt_project.yml says, which var() cannot list. A dbt that hides it gives no advice. -#}
{% macro _root_project() %}
    {% set root = adapter.config %}
    {% set is_open = root is defined and root.vars is defined and root.vars.to_dict is defined %}
    {{ return({
        'name': root.project_name, 'vars': dict(root.vars.to_dict(), **root.cli_vars), 'models': root.models,
    } if is_open else {'name': none, 'vars': {}, 'models': {}}) }}
{% endmacro %}


{#- Vars that are misspelled or out of reach would otherwise be passed over in silence. -#}
{% macro advise_on_vars(settings) %}
    {% if not execute %} {{ return('') }} {% endif %}
    {% set root, known = tightlift._root_project(), [] %}
    {% for name in tightlift._catalogue().variables %} {% do known.append('tightlift__' ~ name) %} {% endfor %}

    {% set scoped = root.vars.tightlift if root.vars.get('tightlift') is mapping else {} %}
    {% for name in root.vars | list + scoped | list %}
        {% if name not in known and modules.re.match('(?i)tight_?lift[_.-]', name | string) %}
            {% do exceptions.warn('tightlift: ' ~ name ~ ' is not a known var, and is ignored. ' ~ tightlift._nearest(name, known)) %}
        {% endif %}
    {% endfor %}

    {% set nested = root.vars[root.name] if root.name != 'tightlift' and root.vars.get(root.name) is mapping else {} %}
    {% set hidden = nested | select('in', known) | list %}
    {% if hidden %}
        {% do exceptions.warn(
            'tightlift: no package can see the vars under `' ~ root.name ~ ':` in dbt_project.yml. Move '
            ~ hidden | join(', ') ~ ' directly under `vars:`.'
        ) %}
    {% elif not settings.metrics %}
        {#- This is no warning, because `--warn-error` must not stop a project that has not come to this yet. -#}
        {% do log(
            'tightlift: nothing is analysed until tightlift__assignments and tightlift__metrics are set, directly under '
            ~ '`vars:` in dbt_project.yml. `tightlift init` writes them.', info=true
        ) %}
    {% endif %}
    {{ return('') }}
{% endmacro %}


{#- The `+materialized` that the user's project lays over this model, or none. The deepest one counts. -#}
{% macro _imposed_materialization() %}
    {% set root = tightlift._root_project() %}
    {#- Where the package is itself the root, as for the linters, its dbt_project.yml gives only defaults. -#}
    {% set found = namespace(level=none if root.name == 'tightlift' else root.models, name=none) %}
    {% for part in model.fqn + [none] %}
        {% if found.level is mapping %}
            {% set found.name = found.level.get('+materialized') or found.level.get('materialized') or found.name %}
            {% set found.level = found.level.get(part) %}
        {% endif %}
    {% endfor %}
    {{ return(found.name) }}
{% endmacro %}

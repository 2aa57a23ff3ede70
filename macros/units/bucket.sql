{#- A bucket for each randomised unit or cluster. Folds and A/A splits are made of buckets. -#}
{% macro bucket(settings, units) %}
    {% if not settings.needs_buckets %} {{ return('cast(null as integer)') }} {% endif %}
    {% set assignments = settings.assignments %}
    {% if assignments.cluster or assignments.unit %}
        {% set id = units ~ ('.cluster_id' if assignments.cluster else '.unit_id') %}
        {% set hash = tightlift.md5_number("'tightlift:' || cast(" ~ id ~ ' as ' ~ dbt.type_string() ~ ')') %}
        {#- A kept unit has its bucket already, and hashing is slow. -#}
        {% set hash = 'coalesce(' ~ units ~ '.bucket, ' ~ hash ~ ')' %}
    {% else %}
        {#- Identical rows are different units, and are dealt round the buckets from where their hash points. -#}
        {% set values = [] %}
        {% for name in ['variant', 'exposed_at'] + tightlift.carried_columns(settings) %}
            {% do values.append(units ~ '.' ~ name) %}
        {% endfor %}
        {% set of_row = tightlift.row_hash(values) %}
        {% set copy = 'row_number() over (partition by ' ~ units ~ '.experiment_number, ' ~ of_row ~ ' order by ' ~ units ~ '.variant)' %}
        {% set hash = tightlift.row_hash([of_row, copy]) %}
    {% endif %}
    {{ return('cast(mod(' ~ hash ~ ', ' ~ tightlift._catalogue().buckets ~ ') as integer)') }}
{% endmacro %}

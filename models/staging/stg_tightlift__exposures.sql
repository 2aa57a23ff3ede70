{% set settings = tightlift.settings() %}
{% set columns = tightlift.unit_columns(settings) | length %}
{{ tightlift.view_or_table(columns, characters_each=160 * settings.assignment_tables | length) }}
{% do ref('int_tightlift__user_sql') %}
{% set tables = tightlift.open_assignments(settings) %}

{% for spec in settings.assignment_tables %}
    select {{ tightlift.select_list(tightlift.exposure_columns(settings, spec, tables)) }}
    {% if spec.name %}
        from {{ tables[spec.number].relation }}
        {% set time = tightlift.time_column(tables[spec.number], spec) if spec.timestamp else none %}
        where {{ tightlift.user_sql(spec.where) }} and {{ tightlift.on_any_day(time) }}
    {% else %}
        {{ tightlift.from_nothing() }}
    {% endif %}
    {{ 'union all' if not loop.last }}
{% endfor %}

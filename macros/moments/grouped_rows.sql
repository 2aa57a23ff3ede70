{#- A population's randomised rows, once for each cut, with the keys to group them by. Clusters are summed first. -#}
{% macro grouped_rows(settings, plan, unit_values) %}
    {% set present = [] %}
    {% for name in plan.population.present %} {% do present.append(settings.features[name].place) %} {% endfor %}
    {% set design = ref('int_tightlift__design') if settings.needs_fits
        else '(' ~ tightlift.design(settings, unit_values, (plan.places + present) | unique) ~ ')' %}
    {% set cut = tightlift.cuts(settings, 'design', with_buckets=settings.aa_tests is not none) %}
    {% set columns = [] %}
    {% for place in plan.places %}
        {% if not settings.assignments.cluster %} {% do columns.append('design.z' ~ place) %}
        {% else %}
            {% do columns.append((tightlift.double('count(*)') if place == plan.size else 'sum(design.z' ~ place ~ ')') ~ ' as z' ~ place) %}
        {% endif %}
    {% endfor %}
    select
        design.experiment_id,
        design.look,
        design.period,
        design.variant,
        {{ cut.segment }} as segment,
        {{ cut.segment_value }} as segment_value,
        {{ cut.fold }} as fold
        {{ tightlift.also(columns) }}
    from {{ design }} as design {{ cut.join }}
    {%- if plan.population.number %}
        inner join
            {{ tightlift.looks(settings) }} as looks
            on {{ tightlift.same('design', 'looks', ['experiment_id', 'look']) }}
            and not {{ tightlift.lists('looks.skipped_populations', plan.population.number) }}
    {%- endif %}
    where
        design.part = {{ tightlift.each_part() }}
        {%- for place in present %} and design.z{{ place }} is not null {%- endfor %}
    {%- if settings.assignments.cluster %} group by 1, 2, 3, 4, 5, 6, 7, design.cluster_id {%- endif %}
{% endmacro %}

{% macro quantile_metrics(settings) %}
    {{ return(settings.metrics.values() | selectattr('type', 'eq', 'quantile') | list) }}
{% endmacro %}


{#- A row for each quantile metric, cut and unit. -#}
{% macro quantile_values(settings) %}
    {% set cut = tightlift.cuts(settings, 'unit_values') %}
    {% for metric in tightlift.quantile_metrics(settings) %}
        {% set feature = settings.features[metric.parts[0]] %}
        {% set amount = 'coalesce(' ~ feature.alias ~ ', 0)' if tightlift.is_zero_filled(feature) else feature.alias %}
        select
            unit_values.experiment_id,
            unit_values.look,
            unit_values.period,
            unit_values.variant,
            cast(unit_values.cluster_id as {{ dbt.type_string() }}) as cluster_id,
            {{ cut.segment }} as segment,
            {{ cut.segment_value }} as segment_value,
            {{ tightlift.text_literal('quantile:' ~ metric.name) }} as feature,
            {{ tightlift.exact(metric.q) }} as q,
            {{ amount }} as amount
        from {{ ref('int_tightlift__unit_values') }} as unit_values {{ cut.join }}
        where {{ amount }} is not null {{ 'union all' if not loop.last }}
    {% endfor %}
{% endmacro %}

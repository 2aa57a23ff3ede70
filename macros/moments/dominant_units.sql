{#- Whether a feature has a size that one unit could dominate, and an id by which the user can find that unit. -#}
{% macro may_be_dominated(settings, feature) %}
    {% set is_shown = feature.role == 'outcome' and not feature.metric.is_companion %}
    {{ return(settings.assignments.unit and is_shown and not tightlift._type_of(feature.metric).is_yes_or_no) }}
{% endmacro %}


{#-
    Rows of int_tightlift__tallies, from its earlier ones, with the size of a metric's largest unit and its share. They are
    written where that unit holds a hundredth, and is 30 times the size of the other non-zero ones, as a shared id would be.
-#}
{% macro dominant_unit_rows() %}
    {% set dominated %}
        (
            select *, largest / magnitude as dominant_unit, largest as dominant_size
            from (
                select
                    experiment_id, look, feature,
                    max(case when statistic = 'largest' then value end) as largest,
                    sum(case when statistic = 'magnitude' then value end) as magnitude,
                    sum(case when statistic = 'nonzero' then value end) as nonzero
                from {{ this }}
                group by experiment_id, look, feature
            ) as sizes
            where nonzero >= 5 and largest >= magnitude / 100 and largest * (nonzero - 1) >= 30 * (magnitude - largest)
        ) as dominated
    {% endset %}
    {% set named = tightlift.named_rows(dominated, ['experiment_id', 'look', 'feature'], ['dominant_unit', 'dominant_size']) %}
    select {{ tightlift.tally_row(none, 'amount', ['statistic', 'feature']) }}
    from ({{ named }}) as named
{% endmacro %}


{% macro dominant_units(settings) %} {{ return(none) }} {% endmacro %}

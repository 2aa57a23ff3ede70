{#- Whether a feature has a size that one unit could dominate, and an id by which the user can find that unit. -#}
{% macro may_be_dominated(settings, feature) %}
    {% set is_shown = feature.role == 'outcome' and not feature.metric.is_companion %}
    {{ return(settings.assignments.unit and is_shown and not tightlift._type_of(feature.metric).is_yes_or_no) }}
{% endmacro %}


{#-
    Rows of int_tightlift__tallies, from its earlier ones, with the share of a metric that its largest unit holds. There is
    one where that is a hundredth, and 30 times the size of the other non-zero units, as with an id that many share.
-#}
{% macro dominant_unit_rows() %}
    select {{ tightlift.tally_row('dominant_unit', 'largest / magnitude', ['feature']) }}
    from
        (
            select
                experiment_id,
                look,
                feature,
                max(case when statistic = 'largest' then value end) as largest,
                sum(case when statistic = 'magnitude' then value end) as magnitude,
                sum(case when statistic = 'nonzero' then value end) as nonzero
            from {{ this }}
            group by experiment_id, look, feature
        ) as sizes
    where nonzero >= 5 and largest >= magnitude / 100 and largest * (nonzero - 1) >= 30 * (magnitude - largest)
{% endmacro %}

{#- Whether a feature has a size that one unit could dominate, and an id by which to name that unit. -#}
{% macro may_be_dominated(settings, feature) %}
    {{ return(settings.assignments.unit and feature.role == 'outcome' and not tightlift._type_of(feature.metric).is_yes_or_no) }}
{% endmacro %}


{#-
    A query of the units that hold a hundredth of a metric and are 30 times the size of its other non-zero units, as an
    id that many visitors share would be, in one part of the due looks. It is none where no look has such a unit.
-#}
{% macro dominant_units(settings) %}
    {% set amounts, names = {}, [] %}
    {% set dominated %}
        (
            select * from (
                select
                    experiment_id, look, feature,
                    max(case when statistic = 'largest' then value end) as largest,
                    sum(case when statistic = 'magnitude' then value end) as magnitude,
                    sum(case when statistic = 'nonzero' then value end) as nonzero
                from {{ ref('int_tightlift__tallies') }}
                group by experiment_id, look, feature
            ) as sizes
            where nonzero >= 5 and largest >= magnitude / 100 and largest * (nonzero - 1) >= 30 * (magnitude - largest)
        ) as dominated
    {% endset %}
    {% set found = run_query('select distinct feature, look from ' ~ dominated).rows if tightlift.is_building() else [] %}
    {% if tightlift.is_building() and not found %} {{ return(none) }} {% endif %}
    {% set features, looks = found | map(attribute=0) | list, found | map(attribute=1) | map('int') | unique | sort %}
    {#- Usually only the first few looks have such a unit, and a back-fill need not read the others again. -#}
    {% set of_looks %}
        (
            select * from {{ tightlift.unit_values(settings) }} as unit_values
            where part = {{ tightlift.each_part() }} and look in ({{ looks | join(', ') }})
        ) as of_looks
    {% endset %}
    {% for feature in settings.features.values() if feature.name in features %}
        {% do amounts.update({feature.place: 'abs(' ~ feature.alias ~ ')'}) %}
        {% do names.append([feature.place, feature.name]) %}
    {% endfor %}
    {% set sql %}
        select
            dominated.experiment_id, dominated.look, dominated.feature,
            min({{ tightlift.sortable('cast(sized.unit_id as ' ~ dbt.type_string() ~ ')') }}) as unit_id,
            max(dominated.largest / dominated.magnitude) as share
        from {{ dominated }}
        inner join ({{ tightlift.literal_rows(['slot', 'feature'], names) }}) as named on dominated.feature = named.feature
        inner join ({{ tightlift.unpivot(of_looks, ['experiment_id', 'look', 'unit_id'], amounts) }}) as sized
            on {{ tightlift.same('dominated', 'sized', ['experiment_id', 'look']) }} and named.slot = sized.slot
        where sized.amount >= dominated.largest
        group by dominated.experiment_id, dominated.look, dominated.feature
    {% endset %}
    {{ return(sql if amounts else none) }}
{% endmacro %}

{#- Whether a feature has a size that one unit could dominate, and an id by which to name that unit. -#}
{% macro may_be_dominated(settings, feature) %}
    {{ return(settings.assignments.unit and feature.role == 'outcome' and not tightlift._type_of(feature.metric).is_yes_or_no) }}
{% endmacro %}


{#-
    A query of the units that hold a hundredth of a metric and are 30 times the size of its other non-zero units, as an
    id that many visitors share would be. It is none where no look has such a unit.
-#}
{% macro dominant_units(settings) %}
    {% set unit_values, amounts, names = ref('int_tightlift__unit_values'), {}, [] %}
    {% set dominated %}
        (
            select * from (
                select
                    experiment_id, look, feature,
                    max(case when measure = 'largest' then amount end) as largest,
                    sum(case when measure = 'magnitude' then amount end) as magnitude,
                    sum(case when measure = 'nonzero' then amount end) as nonzero
                from {{ ref('int_tightlift__profile') }}
                group by experiment_id, look, feature
            ) as sizes
            where nonzero >= 5 and largest >= magnitude / 100 and largest * (nonzero - 1) >= 30 * (magnitude - largest)
        ) as dominated
    {% endset %}
    {% set found = run_query('select distinct feature, look from ' ~ dominated).rows if tightlift.is_building() else [] %}
    {% set features, looks = found | map(attribute=0) | list, found | map(attribute=1) | map('int') | unique | sort %}
    {#- Usually only the first few looks have such a unit, and a back-fill need not read the others again. -#}
    {% set of_looks = '(select * from ' ~ unit_values ~ ' where look in (' ~ looks | join(', ') ~ ')) as of_looks' %}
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

{#-
    Each unit's first exposure from before its experiment's start. What was measured after that may already have been
    changed by the treatment, so the look-back ends there, and the covariates come from that row.
-#}
{% macro earlier_exposures(settings, exposures, due) %}
    {% set rows = [] %}
    {% for experiment in due if experiment.met_from_day is not none %}
        {% do rows.append([experiment.number, experiment.met_from_day]) %}
    {% endfor %}
    select *
    from
        (
            select
                starts.experiment_number,
                exposures.unit_id,
                exposures.exposed_at
                {{ tightlift.also(tightlift.known_before_columns(settings), 'exposures') }},
                row_number() over (
                    partition by starts.experiment_number, exposures.unit_id
                    order by {{ tightlift.exposure_order(settings) }}
                ) as exposure_number
            from
                {{ tightlift.exposure_rows(exposures, ['experiment_id'] + tightlift.unit_columns(settings)) }}
                as exposures
            inner join ({{ tightlift.due_spans() }}) as starts on lower(exposures.experiment_id) = starts.experiment_key
            inner join
                ({{ tightlift.literal_rows(['experiment_number', 'met_from_day'], rows) }}) as met
                on starts.experiment_number = met.experiment_number
            where exposures.exposed_day >= met.met_from_day and exposures.exposed_at < starts.opens_at
        ) as numbered
    where exposure_number = 1
{% endmacro %}


{#- The spans of days on which those exposures fell, for the experiments that have any. -#}
{% macro days_before_start(due) %}
    {% set spans = [] %}
    {% for each in due if each.met_from_day is not none %}
        {% do spans.append([each.met_from_day, each.entered_from]) %}
    {% endfor %}
    {{ return(spans) }}
{% endmacro %}


{#- The columns of the assignments that must be untouched by the treatment. -#}
{% macro known_before_columns(settings) %}
    {% set features = settings.features.values() | rejectattr('from_events') | rejectattr('metric', 'defined') %}
    {{ return(tightlift.label_columns(settings) + features | map(attribute='alias') | list) }}
{% endmacro %}


{#- The columns of the assignments that hold a metric or a trigger. -#}
{% macro outcome_columns(settings) %}
    {{ return(settings.features.values() | rejectattr('from_events') | selectattr('metric', 'defined') | map(attribute='alias') | list) }}
{% endmacro %}

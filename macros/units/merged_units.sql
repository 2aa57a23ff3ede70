{#- A unit's columns from its first exposure in this run. Its kept totals serve only if that exposure has not changed. -#}
{% macro columns_of_new_unit(settings, has_earlier, has_kept) %}
    {% set columns = {'experiment_number': 'fresh.experiment_number'} %}
    {% for name in tightlift.unit_columns(settings) + tightlift.repeat_columns(settings) %}
        {% set is_from_earlier = has_earlier and name in tightlift.known_before_columns(settings) %}
        {% do columns.update({name: (
            'case when earlier.unit_id is null then fresh.' ~ name ~ ' else earlier.' ~ name ~ ' end' if is_from_earlier else 'fresh.' ~ name
        )}) %}
    {% endfor %}
    {% do columns.update({'cluster_id': 'cast(fresh.cluster_id as ' ~ dbt.type_string() ~ ')'} if settings.assignments.cluster else {}) %}
    {% do columns.update({
        'met_at': 'coalesce(earlier.exposed_at, fresh.exposed_at)' if has_earlier else 'fresh.exposed_at',
        'bucket': 'cast(null as integer)',
    }) %}
    {% set is_unchanged = 'kept.exposed_at = fresh.exposed_at and kept.met_at = ' ~ columns.met_at %}
    {% for name, type in tightlift._started_from(settings).items() %}
        {% do columns.update({name: 'cast(' ~ ('case when ' ~ is_unchanged ~ ' then kept.' ~ name ~ ' end' if has_kept else 'null') ~ ' as ' ~ type ~ ')'}) %}
    {% endfor %}
    {{ return(columns) }}
{% endmacro %}


{#- The same columns for a kept unit, which a further exposure can only show in a second arm or with other values. -#}
{% macro columns_of_kept_unit(settings, due) %}
    {% set columns, differs, of_exposure = {}, [], tightlift.unit_columns(settings) %}
    {% for name in tightlift.columns_of_new_unit(settings, false, false) %}
        {% set is_behind = name in of_exposure and tightlift.is_behind(due, name, 'kept') %}
        {% do columns.update({name: 'case when ' ~ is_behind ~ ' then fresh.' ~ name ~ ' else kept.' ~ name ~ ' end' if is_behind else 'kept.' ~ name}) %}
    {% endfor %}
    {% for name in tightlift.outcome_columns(settings) %}
        {% do differs.append('coalesce(fresh.' ~ name ~ ', 0) != coalesce(' ~ columns[name] ~ ', 0)') %}
    {% endfor %}
    {% do columns.update({
        'crossed_day': 'coalesce(kept.crossed_day, case when fresh.variant != kept.variant then fresh.exposed_day else fresh.crossed_day end)',
    }) %}
    {% do columns.update({
        'changed_day': 'coalesce(kept.changed_day, case when ' ~ differs | join(' or ') ~ ' then fresh.exposed_day else fresh.changed_day end)',
    } if differs else {}) %}
    {{ return(columns) }}
{% endmacro %}


{% macro _started_from(settings) %}
    {% set types = {'kept_day': 'bigint'} %}
    {% for fact in tightlift.used_facts(settings).values() %}
        {% do types.update({tightlift.seen_column(fact): 'bigint'}) %}
    {% endfor %}
    {% for feature in tightlift.summed_features(settings) %}
        {% do types.update({feature.alias: tightlift.type_double()}) %}
    {% endfor %}
    {{ return(types) }}
{% endmacro %}


{#- The exposures that say when each cluster entered and crossed. A kept cluster gives one for each of those two events. -#}
{% macro cluster_exposures(settings, due, exposures, has_kept) %}
    (
        select experiment_number, cast(cluster_id as {{ dbt.type_string() }}) as cluster_id, variant, exposed_at
        from {{ tightlift.due_exposures(settings, due, exposures, ['cluster_id', 'exposed_at']) }} as exposures
        {%- if has_kept %}
            union all
            select experiment_number, cluster_id, cluster_variant as variant, cluster_entered_at as exposed_at
            from kept
            where rereads_units = 0
            union all
            select
                experiment_number,
                cluster_id,
                '' as variant,
                {{ tightlift.midnight_of('(cluster_crossed_day + 1)') }} - 1 as exposed_at
            from kept
            where rereads_units = 0 and cluster_crossed_day is not null
        {%- endif %}
    ) as of_clusters
{% endmacro %}

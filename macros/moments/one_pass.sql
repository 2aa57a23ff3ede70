{#-
    The plan whose products are summed in the first pass over the units, about zero, or none. Zero is near enough to
    most means, and only a look in which it is not gets a second pass.

    Fits, clusters, labels and further populations need something from the first pass, and so does a regression on
    columns, whose gaps get indicators. Where there are many products, a pass that may be wasted costs too much.
-#}
{% macro one_pass_plan(settings) %}
    {% set columns = settings.features.values() | selectattr('role', 'eq', 'covariate') | rejectattr('from_events') | list %}
    {% if settings.needs_fits or settings.assignments.cluster or settings.labels or settings.aa_tests is not none
        or settings.populations | length > 1 or (settings.needs_regression and columns) %}
        {{ return(none) }}
    {% endif %}
    {% set plan = tightlift.moment_plans(settings, indicators=[])[0] %}
    {#- A feature has up to seven measures in the profile, its sum among them. -#}
    {% set aggregates = 7 * settings.features | length + plan.pairs | length + plan.shared | length * plan.places | length %}
    {{ return(plan if not plan.is_streamed and aggregates <= tightlift.most_aggregates() else none) }}
{% endmacro %}


{#- The aggregates that sums_of_products would compute with no shift, by slot, from the features' own columns. -#}
{% macro products_about_zero(settings, plan) %}
    {% set factors, aggregates = {}, {0: 'count(*)'} %}
    {% for feature in settings.features.values() if feature.place in plan.places %}
        {% do factors.update({feature.place: tightlift._factor(feature)}) %}
        {% do aggregates.update({feature.place: tightlift._sum_once_filled([factors[feature.place]])}) %}
    {% endfor %}
    {% for slot, (one, other) in tightlift.pairs_by_slot(plan.pairs, plan.places, plan.shared).items() %}
        {% do aggregates.update({slot: tightlift._sum_once_filled([factors[one], factors[other]])}) %}
    {% endfor %}
    {{ return(aggregates) }}
{% endmacro %}


{#- SQL for a feature's value and, if its gaps stand for the look's mean, for that mean over the grouped rows. -#}
{% macro _factor(feature) %}
    {% set value, of_look = tightlift.as_factor(feature.alias), ' over (partition by experiment_id, look)' %}
    {% set mean = '(sum(sum(' ~ value ~ '))' ~ of_look ~ ' / nullif(sum(count(' ~ value ~ '))' ~ of_look ~ ', 0))' %}
    {{ return({'value': value, 'mean': mean if tightlift.is_mean_filled(feature) else none}) }}
{% endmacro %}


{#-
    The sum of one factor, or of the product of two, as if their gaps had been filled. A mean is not known until the
    pass is over, so the rows with gaps are summed apart and multiplied by it afterwards.
-#}
{% macro _sum_once_filled(factors) %}
    {% set values, means = factors | map(attribute='value') | list, factors | map(attribute='mean') | list %}
    {% set terms = ['sum(' ~ values | join(' * ') ~ ')'] %}
    {#- These are the rows that lack one factor and have the other. -#}
    {% for lacking, other in ([factors, factors[::-1]] if values[0] != values[-1] else []) if lacking.mean %}
        {% do terms.append(lacking.mean ~ ' * sum(case when ' ~ lacking.value ~ ' is null then ' ~ other.value ~ ' end)') %}
    {% endfor %}
    {#- These are the rows that lack every factor. -#}
    {% if none not in means %}
        {% set any_value = values[0] if values[0] == values[-1] else 'coalesce(' ~ values | join(', ') ~ ')' %}
        {% do terms.append(means | join(' * ') ~ ' * (count(*) - count(' ~ any_value ~ '))') %}
    {% endif %}
    {{ return('coalesce(' ~ terms | join(', 0) + coalesce(') ~ ', 0)') }}
{% endmacro %}


{#-
    An aggregate that is negative if the mean is over ten standard deviations from zero, where sums about zero would lose
    more than two digits. Sums of ones and zeros are exact, so those may be a hundred away. A gap that is filled with
    the mean adds no spread, and a group with nothing but such gaps has none.
-#}
{% macro headroom(feature) %}
    {% set x = tightlift.as_factor(feature.alias) %}
    {% set most = 100 if feature.from_events and tightlift._type_of(feature.metric).is_yes_or_no else 10 %}
    {% set is_mean_filled = tightlift.is_mean_filled(feature) %}
    {% set mean = '(sum(' ~ x ~ ') / nullif(count(' ~ (x if is_mean_filled else '*') ~ '), 0))' %}
    {% set spread = 'sum(' ~ x ~ ' * ' ~ x ~ ') - ' ~ mean ~ ' * sum(' ~ x ~ ')' %}
    {% set room = spread ~ ' - count(*) * ' ~ mean ~ ' * ' ~ mean ~ ' / ' ~ most ** 2 %}
    {{ return('coalesce(' ~ room ~ ', ' ~ (-1 if is_mean_filled else 0) ~ ')') }}
{% endmacro %}


{#- The first pass's sums for the looks that need no shift, as one of the populations that sums_query takes. -#}
{% macro sums_of_first_pass(settings) %}
    {% set rows %}
        select summed.*
        from {{ ref('int_tightlift__tallies') }} as summed
        inner join {{ tightlift._looks_with_shifts('= 0') }} as near on {{ tightlift.same('summed', 'near', ['experiment_id', 'look']) }}
        inner join {{ tightlift.looks(settings) }} as looks on {{ tightlift.same('summed', 'looks', ['experiment_id', 'look']) }}
        where summed.statistic = 'product' and looks.part = {{ tightlift.each_part() }}
    {% endset %}
    {% set products %}
        select
            experiment_id, look, cast(period as integer) as period, segment, segment_value, variant,
            cast(fold as integer) as fold, place as slot, value as amount
        from first_pass
    {% endset %}
    {{ return({'name': '(all)', 'alias': 'first_pass', 'rows': rows, 'products': products}) }}
{% endmacro %}


{#- The units' values at the other looks, as they follow FROM, or none if there is no such look. -#}
{% macro values_to_read_again(settings) %}
    {% set far = tightlift._looks_with_shifts('> 0') %}
    {% set looks = run_query('select distinct look from ' ~ far ~ ' as far').columns[0].values() if tightlift.is_building() else [0] %}
    {% if not looks %} {{ return(none) }} {% endif %}
    {#- They are usually an experiment's first few, and only constants let an engine skip the rest of a back-fill. -#}
    {% set sql %}
        (
            select given.*
            from {{ tightlift.unit_values(settings) }} as given
            inner join {{ far }} as far on {{ tightlift.same('given', 'far', ['experiment_id', 'look']) }}
            where given.look in ({{ looks | map('int') | sort | join(', ') }})
        )
    {% endset %}
    {{ return(sql) }}
{% endmacro %}


{% macro _looks_with_shifts(comparison) %}
    (
        select experiment_id, look
        from {{ tightlift.shifts() }} as given
        group by experiment_id, look
        having max(abs(shift)) {{ comparison }}
    )
{% endmacro %}

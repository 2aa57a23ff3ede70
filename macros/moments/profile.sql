{#-
    The first pass over the units, as rows of int_tightlift__tallies. Only the counts that checks read are stored. With
    a `plan`, the pass sums its products too, for each period and fold.
-#}
{% macro profile_rows(settings, plan) %}
    {% set aggregates, slots = tightlift.products_about_zero(settings, plan) if plan else {}, [] %}
    {% set after_products = tightlift.pair_slot(settings.features | length + 1, 0) %}
    {% for feature, measure, sql in tightlift._profile_measures(settings, plan is not none) %}
        {% do slots.append([after_products + loop.index, feature, measure]) %}
        {% do aggregates.update({slots[-1][0]: sql}) %}
    {% endfor %}
    {% set keys = ['experiment_id', 'look', 'variant'] + (['period', 'fold'] if plan else []) %}
    {% set fold = ', ' ~ tightlift.fold_of(settings, 'given') ~ ' as fold' if plan %}
    {% set unit_values = '(select given.*' ~ fold ~ ' from ' ~ tightlift.unit_values(settings) ~ ' as given) as unit_values' %}
    {% set amount = "case when statistic = 'largest' then max(amount) else sum(amount) end" %}
    select
        {{ tightlift.tally_row(
        none, amount, ['variant', 'period', 'fold', 'statistic', 'feature'],
        is_stored="statistic in ('nonzero', 'magnitude', 'matched')", place='slot'
    ) }}
    from
        (
            select
                amounts.experiment_id,
                amounts.look,
                amounts.variant,
                {%- for key in ['period', 'fold'] %}
                    {{ 'case when slots.slot is null then amounts.' ~ key ~ ' else 0 end' if plan else 0 }}
                    as {{ key }},
                {%- endfor %}
                coalesce(slots.statistic, 'product') as statistic,
                slots.feature,
                amounts.slot,
                amounts.amount
            from ({{ tightlift.long_aggregates(unit_values, keys, aggregates) }}) as amounts
            left join
                ({{ tightlift.literal_rows(['slot', 'feature', 'statistic'], slots) }}) as slots
                on amounts.slot = slots.slot
        ) as named
    group by experiment_id, look, variant, period, fold, statistic, feature, slot
{% endmacro %}


{% macro _profile_measures(settings, is_one_pass) %}
    {% set measures = [('', 'units', 'count(*)')] %}
    {% for feature in settings.features.values() %}
        {% do measures.append((feature.name, 'total', 'sum(' ~ feature.alias ~ ')')) %}
        {% do measures.extend([(feature.name, 'headroom', tightlift.headroom(feature))] if is_one_pass else []) %}
        {% if not feature.from_events or (feature.role == 'outcome' and feature.metric.leaves_units_out) %}
            {% do measures.append((feature.name, 'known', 'count(' ~ feature.alias ~ ')')) %}
        {% endif %}
        {% if feature.role in ['outcome', 'trigger'] and not feature.metric.is_companion %}
            {% do measures.append((feature.name, 'nonzero', 'count(case when ' ~ feature.alias ~ ' != 0 then 1 end)')) %}
        {% endif %}
        {% if tightlift.may_be_dominated(settings, feature) %}
            {% do measures.append((feature.name, 'largest', 'max(abs(' ~ feature.alias ~ '))')) %}
        {% endif %}
        {% if feature.role == 'outcome' and not (feature.metric.is_companion or tightlift._type_of(feature.metric).is_yes_or_no) %}
            {% do measures.append((feature.name, 'magnitude', 'sum(abs(' ~ feature.alias ~ '))')) %}
        {% endif %}
    {% endfor %}
    {% for fact in tightlift.used_facts(settings).values() %}
        {% do measures.append(('fact:' ~ fact.name, 'matched', 'count(case when in_' ~ fact.alias ~ ' then 1 end)')) %}
    {% endfor %}
    {{ return(measures) }}
{% endmacro %}

{#-
    A cut is a way to group a look's units: all together, by one segment column, or by bucket for A/A
    tests. Gives the join that repeats each row of `units` for its look's cuts, and the row's keys.
-#}
{% macro cuts(settings, units, with_buckets=false) %}
    {% set catalogue = tightlift._catalogue() %}
    {% set segments, everyone = settings.assignments.segments, tightlift.text_literal('(all)') %}
    {% set fold = tightlift.fold_of(settings, units) %}
    {% if not segments and not with_buckets %}
        {{ return({'join': '', 'segment': everyone, 'segment_value': everyone, 'fold': fold}) }}
    {% endif %}

    {% set numbers, values = [], [] %}
    {% for name in segments %}
        {% do numbers.append(settings.labels.index(name) + 1) %}
        {% do values.append('when ' ~ numbers[-1] ~ ' then ' ~ units ~ '.label' ~ numbers[-1]) %}
    {% endfor %}
    {% set join %}
        inner join (
            select experiment_id, look, 0 as label_number, {{ everyone }} as label_name
            from {{ tightlift.looks(settings) }} as looks
            {%- if segments %}
            union all
            select experiment_id, look, label_number, label_name
            from {{ ref('int_tightlift__levels') }}
            where level_rank = 1 and label_number in ({{ numbers | join(', ') }}) and levels <= {{ settings.limits.segment_values }}
            {%- endif %}
            {%- if with_buckets %}
            union all
            select experiment_id, look, -1 as label_number, '{{ catalogue.aa_segment }}' as label_name
            from {{ tightlift.looks(settings) }} as looks
            where wants_buckets
            {%- endif %}
        ) as cuts on {{ tightlift.same(units, 'cuts', ['experiment_id', 'look']) }}
    {% endset %}
    {{ return({
        'join': join,
        'segment': 'cuts.label_name',
        'segment_value': 'case cuts.label_number when 0 then ' ~ everyone ~ ' ' ~ values | join(' ') ~ ' else ' ~ everyone ~ ' end',
        'fold': 'case when cuts.label_number < 0 then mod(' ~ units ~ '.bucket, ' ~ catalogue.aa_buckets ~ ') + 1 else ' ~ fold ~ ' end' if with_buckets else fold,
    }) }}
{% endmacro %}


{% macro fold_of(settings, units) %}
    {% set fold = 'mod(' ~ units ~ '.bucket, ' ~ tightlift._catalogue().folds ~ ') + 1' if settings.needs_folds else '0' %}
    {{ return('cast(' ~ fold ~ ' as integer)') }}
{% endmacro %}

{#-
    A companion is a variant of a declared metric that only a check reads: the same events over a span of days since
    exposure, or with no cap. It is totalled, kept and stored like any other metric, but has no result rows.
-#}
{% macro _add_companion(settings, metric, kind, changes) %}
    {% set name, place = metric.name ~ ' [' ~ kind ~ ']', settings.features | length + 1 %}
    {% set companion = dict(
        metric, name=name, is_companion=true, companions={}, role=none, margin=none, pre=none, prediction=none,
        decompose=none, parts=['value:' ~ name], pre_features=[], prediction_features=[], **changes
    ) %}
    {% do settings.features.update({'value:' ~ name: dict(
        settings.features['value:' ~ metric.name], name='value:' ~ name, metric=companion, place=place, alias='x' ~ place
    )}) %}
    {% do settings.metrics.update({name: companion}) %}
    {% do metric.companions.update({kind: name}) %}
{% endmacro %}


{% macro _add_uncapped_companions(settings) %}
    {% for metric in settings.metrics.values() | selectattr('cap') | list %}
        {% do tightlift._add_companion(settings, metric, tightlift._catalogue().uncapped, {'cap': none}) %}
    {% endfor %}
{% endmacro %}


{#- Each span's totals take time, so only the metrics that some experiment has as a goal get them. -#}
{% macro _add_fade_companions(settings, goals) %}
    {% set catalogue = tightlift._catalogue() %}
    {% for metric in tightlift._accumulating(settings, goals) %}
        {% for kind, (first, last) in catalogue.fade_spans.items() if kind not in metric.companions %}
            {% set opens = metric.window.start_day %}
            {% set window = dict(metric.window, start_day=opens + first, end_day=opens + last if last else metric.window.end_day) %}
            {% do tightlift._add_companion(settings, metric, kind, {'window': window}) %}
        {% endfor %}
    {% endfor %}
{% endmacro %}


{#- The metrics that these are made of, where a unit's value can still grow in the last span. -#}
{% macro _accumulating(settings, names) %}
    {% set last_span, found = tightlift._catalogue().fade_spans.values() | map('first') | max, {} %}
    {% for name in names %}
        {% for part in settings.metrics[name].parts %}
            {% set metric = settings.metrics[settings.features[part].metric.name] %}
            {% set is_long = metric.window.end_day is none or metric.window.end_day > metric.window.start_day + last_span %}
            {% if metric.timed and is_long and not (metric.window.closed_only or tightlift._type_of(metric).is_yes_or_no) %}
                {% do found.update({metric.name: metric}) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {{ return(found.values() | list) }}
{% endmacro %}


{#- The metrics that may be goals under these rows of (goals, primary_metric, metrics, guardrails) cells. -#}
{% macro _possible_goals(settings, rows) %}
    {% set declared = settings.metrics.values() | rejectattr('is_companion') | list %}
    {% set goals, by_spelling = declared | selectattr('role', 'eq', 'goal') | map(attribute='name') | list, {} %}
    {% set has_declared_goal = goals | length > 0 %}
    {% for metric in declared %} {% do by_spelling.update({metric.name | lower: metric}) %} {% endfor %}
    {% for row in rows %}
        {% set cells = [] %}
        {% for cell in row %}
            {% set typed = [cell or ''] + modules.re.split('[,;\n]', cell or '') %}
            {% do cells.append(typed | map('trim') | map('lower') | select('in', by_spelling) | list) %}
        {% endfor %}
        {% set unasked = [] %}
        {% for spelling in cells[2] or by_spelling if spelling not in cells[3] and by_spelling[spelling].role is none %}
            {% do unasked.append(spelling) %}
        {% endfor %}
        {% for spelling in cells[0] or cells[1] or ([] if has_declared_goal else unasked[:1]) %}
            {% do goals.append(by_spelling[spelling].name) %}
        {% endfor %}
    {% endfor %}
    {{ return(goals | unique(true) | list) }}
{% endmacro %}


{#-
    The experiments table may name other goals than the vars do, and can be read only during a build. The settings model
    reads it, and the later models take the list from there, so that all of them have the same columns.
-#}
{% macro with_listed_goals(settings) %}
    {% if not (settings.experiments and tightlift.is_building() and tightlift._accumulating(settings, settings.metrics)) %}
        {{ return(settings) }}
    {% endif %}
    {% if model.name == 'stg_tightlift__settings' %}
        {% set cells = ['goals', 'primary_metric', 'metrics', 'guardrails'] %}
        {% set rows = run_query('select distinct * from (' ~ tightlift.typed_table(settings.experiments, cells, []) ~ ') as listed').rows %}
        {% set goals = tightlift._possible_goals(settings, rows) | sort(case_sensitive=true) %}
    {% else %}
        {% set table = tightlift.stored_relation('stg_tightlift__settings') %}
        {% set rows = run_query('select settings from ' ~ table).rows if table else [] %}
        {% set goals = fromjson(rows[0][0]).get('listed_goals', []) | select('in', settings.metrics) | list if rows else [] %}
    {% endif %}
    {% do tightlift._add_fade_companions(settings, goals) %}
    {{ return(dict(settings, listed_goals=goals, **tightlift._plan_totals(settings))) }}
{% endmacro %}

{#- A filter on the raw column, which lets the engine skip partitions. Its slack covers any difference between two zones. -#}
{% macro roughly_between(column, first_day, last_day) %}
    {% if column.kind == 'empty' %} {{ return('1 = 0') }}
    {% elif first_day is none %} {{ return(tightlift.on_no_day(column)) }}
    {% endif %}
    {% set epoch, days = modules.datetime.date(1970, 1, 1), modules.datetime.timedelta %}
    {% set slack = 1 if tightlift.project_zone() == 'UTC' else 2 %}
    {{ return(
        column.sql ~ " >= '" ~ (epoch + days(first_day - slack)) ~ "' and " ~ column.sql ~ " < '" ~ (epoch + days(last_day + 1 + slack)) ~ "'"
    ) }}
{% endmacro %}


{#- The same for several spans, each a first and a last day. The days between two of them are skipped if there are enough. -#}
{% macro roughly_within(column, spans) %}
    {% set runs, filters, longest_gap_read = [], [], 6 %}
    {% for first, last in spans | sort %}
        {% set run = runs.pop() if runs and first - runs[-1][1] <= longest_gap_read else [first, last] %}
        {% do runs.append([run[0], [run[1], last] | max]) %}
    {% endfor %}
    {% if not runs %} {{ return(tightlift.roughly_between(column, none, none)) }} {% endif %}
    {% for first, last in runs %} {% do filters.append(tightlift.roughly_between(column, first, last)) %} {% endfor %}
    {#- The whole range is named too, for engines that skip nothing by an `or`. -#}
    {% set whole = tightlift.roughly_between(column, runs[0][0], runs[-1][1]) %}
    {{ return(whole ~ (' and (' ~ filters | join(' or ') ~ ')' if filters | length > 1 else '')) }}
{% endmacro %}


{#- A table may refuse any query that has no filter on its date, so even a scan of no rows, or of all, has one. -#}
{% macro on_no_day(column) %}
    {{ return('1 = 0' ~ (' and ' ~ column.sql ~ " >= '9000-01-01'" if tightlift._names_dates(column) else '')) }}
{% endmacro %}


{% macro on_any_day(column) %}
    {% if not tightlift._names_dates(column) %} {{ return('1 = 1') }} {% endif %}
    {{ return('(' ~ column.sql ~ " >= '1970-01-01' or " ~ column.sql ~ " < '1970-01-01' or " ~ column.sql ~ ' is null)') }}
{% endmacro %}


{% macro _names_dates(column) %}
    {{ return(column is not none and column.kind != 'empty' and tightlift.engine().prunes_by_date) }}
{% endmacro %}

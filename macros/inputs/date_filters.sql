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


{#- A time column's date, by which a filter on a view still reaches the partitions of the table beneath it. -#}
{% macro partition_date(column) %}
    {{ return('cast(' ~ ('null' if column.kind == 'empty' else column.sql) ~ ' as date)') }}
{% endmacro %}


{#- The staged exposures, as a relation that holds at least those of these days. -#}
{% macro exposures_of_days(settings, first_day, last_day) %}
    {% set staged = ref('stg_tightlift__exposures') %}
    {% if not (settings.assignments.timestamp and tightlift.engine().prunes_by_date) %} {{ return(staged) }} {% endif %}
    {% set days = tightlift.roughly_between({'sql': 'logged_on', 'kind': 'date'}, first_day, last_day) %}
    {{ return('(select * from ' ~ staged ~ ' where ' ~ days ~ ')') }}
{% endmacro %}

{#- A seed that was saved with another separator, or with a title, has no column of the right name to suggest. -#}
{% macro _column_advice(name, columns) %}
    {% for column in columns %}
        {% for separator, typed in [(';', ';'), ('\t', '\\t'), ('|', '|')] %}
            {% if separator in column and name | lower in column.lower().split(separator) | map('trim', ' "') %}
                {{ return('Its headers were read as one. If it is a seed, give it `+delimiter: "' ~ typed ~ '"`.') }}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {#- The readers make up names such as b, column1 or _1 for the empty cells beside a title. -#}
    {% set given = [] %}
    {% for column in columns if not modules.re.fullmatch('(?i)[a-z]|column[0-9]+|_?[0-9]*', column) %}
        {% do given.append(column) %}
    {% endfor %}
    {% if given | length == 1 and ' ' in given[0] %}
        {{ return("Its only header is '" ~ given[0] ~ "'. If that is a title, delete it: a seed's first line must be its headers.") }}
    {% endif %}
    {{ return(tightlift._nearest(name, columns)) }}
{% endmacro %}


{#- One cell such as n/a makes a seed's whole column text. Only a few values are fetched, from each end of their order. -#}
{% macro _number_advice(table, column) %}
    {% set odd = [] %}
    {% for order in ['length(given) desc', 'given desc', 'given'] if not odd %}
        {% for row in run_query(
            'select given from (select distinct ' ~ column.sql ~ ' as given from ' ~ table.relation ~ ' where ' ~ column.sql
            ~ ' is not null) as each_value order by ' ~ order ~ ' limit 200'
        ).rows if row[0] | float(none) is none %}
            {% do odd.append(row[0]) %}
        {% endfor %}
    {% endfor %}
    {{ return(
        (", such as '" ~ odd[0] | string | truncate(40) ~ "'" if odd else '') ~ '. In a seed, write plain numbers and leave '
        ~ 'missing ones empty, or read the file with `tightlift analyse`. In a model, cast the column.'
    ) }}
{% endmacro %}

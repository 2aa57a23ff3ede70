{#- Text with every match of a regular expression taken out. -#}
{% macro without_matches(text, pattern) %}
    {{ return(adapter.dispatch('without_matches', 'tightlift')(text, tightlift._quoted(pattern))) }}
{% endmacro %}

{% macro default__without_matches(text, pattern) %}
    {{ return('regexp_replace(' ~ text ~ ', ' ~ pattern ~ ", '')") }}
{% endmacro %}

{#- Postgres and DuckDB replace only the first match unless they are told otherwise. -#}
{% macro postgres__without_matches(text, pattern) %}
    {{ return('regexp_replace(' ~ text ~ ', ' ~ pattern ~ ", '', 'g')") }}
{% endmacro %}

{% macro duckdb__without_matches(text, pattern) %}
    {{ return(tightlift.postgres__without_matches(text, pattern)) }}
{% endmacro %}

{% macro databricks__engine_name() %} {{ return('databricks') }} {% endmacro %}

{% macro databricks__create_history(relation, sql) %}
    {{ return('create table ' ~ relation ~ ' using delta partitioned by (look) as ' ~ sql) }}
{% endmacro %}

{% macro databricks__replace_looks(relation, fresh) %}
    {{ return(tightlift._replace_looks_by_merge(relation, fresh)) }}
{% endmacro %}

{% macro databricks__delete_rows(relation, condition, is_history) %}
    {{ return(tightlift.default__delete_rows(relation, condition, is_history)) }}
{% endmacro %}

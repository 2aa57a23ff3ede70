{#- SQL that runs before and after each of the package's models. -#}
{% macro before_model() %} {{ return(adapter.dispatch('before_model', 'tightlift')()) }} {% endmacro %}

{% macro default__before_model() %} {{ return('') }} {% endmacro %}


{% macro after_model() %} {{ return(adapter.dispatch('after_model', 'tightlift')()) }} {% endmacro %}

{% macro default__after_model() %} {{ return('') }} {% endmacro %}

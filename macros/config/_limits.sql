{% macro _limits() %}
    {{ return({
        'metrics': 500,
        'covariates': 500,
        'dimensions': 20,
        'segments': 20,
        'populations': 50,
        'columns': 1550,
        'dimension_levels': 50,
        'segment_values': 250,
        'arms': 50,
        'days': 1500,
    }) }}
{% endmacro %}

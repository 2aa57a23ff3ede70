{#- The ways in which one id comes to be spelled differently in two tables. checks/lost_events.py puts them in words. -#}
{% macro _spelling_forms() %} {{ return(['case', 'spaces', 'quotes', 'hyphens', 'zeros', 'decimals']) }} {% endmacro %}


{#- An id with these forms undone. Two spellings of one id are equal once all the forms are. -#}
{% macro plain_id(id, forms=none) %}
    {% set forms = forms or tightlift._spelling_forms() %}
    {#- Only a UUID loses its hyphens, since 1-23 and 12-3 are different ids. -#}
    {% set unhyphened = 'case when ' ~ id ~ " like '%-____-____-____-%' then replace(" ~ id ~ ", '-', '') else " ~ id ~ ' end' %}
    {% set plain = namespace(sql=unhyphened if 'hyphens' in forms else id) %}
    {#- The wrapping comes off first, so that the zeros inside it are at the ends. -#}
    {% for patterns in [{'spaces': '\\s|\u00a0', 'quotes': '["\'{}]'}, {'zeros': '^0+', 'decimals': '[.]0+$'}] %}
        {% set pattern = patterns.items() | selectattr(0, 'in', forms) | map('last') | join('|') %}
        {% set plain.sql = tightlift.without_matches(plain.sql, pattern) if pattern else plain.sql %}
    {% endfor %}
    {{ return('lower(' ~ plain.sql ~ ')' if 'case' in forms else plain.sql) }}
{% endmacro %}


{#- The name of the form in which two spellings of one id differ. -#}
{% macro form_of_difference(id, other_id) %}
    case
        {%- for form in tightlift._spelling_forms() %}
            when {{ tightlift.plain_id(id, [form]) }} = {{ tightlift.plain_id(other_id, [form]) }} then '{{ form }}'
        {%- endfor %}
        else 'several'
    end
{% endmacro %}

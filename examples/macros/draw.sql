{#- A number in [0, 1) that looks random, and is the same on every run. -#}
{% macro draw(purpose, key) -%}
    (cast('0x' || substr(md5(concat_ws(':', '{{ purpose }}', {{ key }})), 1, 8) as bigint) / 4294967296)
{%- endmacro %}

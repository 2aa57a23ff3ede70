{#- What a zone's clocks show at an instant. Both are microseconds since 1970, and the zone's name has been checked. -#}
{% macro wall_time(instant, zone) %}
    {{ return(adapter.dispatch('wall_time', 'tightlift')(instant, "'" ~ zone ~ "'")) }}
{% endmacro %}

{% macro default__wall_time(instant, zone) %}
    {% set shown = "(timestamptz 'epoch' + " ~ instant ~ " * interval '1 microsecond') at time zone " ~ zone %}
    {{ return(tightlift.epoch_micros(shown, 'timestamp')) }}
{% endmacro %}

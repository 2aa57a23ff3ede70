{#- The settings as the Python models read them, with what is peculiar to this run. -#}
{% macro settings_json(settings) %}
    {% set catalogue, features, existing = tightlift._catalogue(), {}, {} %}
    {% for name, feature in settings.features.items() %}
        {% do features.update({name: {
            'place': feature.place, 'from_events': feature.from_events, 'column': feature.get('column'),
            'metric': feature.get('metric', {}).get('name'), 'days': feature.get('days'),
        }}) %}
    {% endfor %}
    {% for key in ['moments', 'kept_estimates', 'kept_units', 'kept_census', 'schedule'] %}
        {% set relation = tightlift.stored_relation('tightlift__moments' if key == 'moments' else 'int_tightlift__' ~ key) %}
        {% do existing.update({key: relation | string} if relation else {}) %}
    {% endfor %}

    {% for table in settings.assignment_tables %}
        {% do table.update({'unreachable': tightlift._unreachable_metrics(settings, table)}) %}
    {% endfor %}

    {{ return(tojson(dict(settings, features=features, lists_experiments=settings.experiments is not none, this_run={
        'id': invocation_id, 'as_of': tightlift.as_of(settings), 'existing': existing,
        'rebuild': settings.rebuild, 'is_full_refresh': flags.FULL_REFRESH | default(false, true),
        'probes': tightlift._probes(settings),
        'experiments_sql': tightlift.typed_table(settings.experiments, catalogue.experiment_columns, ['experiment_id']),
        'experiments_seed': tightlift.seed_of(settings.experiments),
        'history_sql': tightlift.typed_table(settings.history, catalogue.imported_columns, catalogue.required_imported_columns),
    }))) }}
{% endmacro %}


{#- The last day that this run looks at. -#}
{% macro as_of(settings) %}
    {% set today = run_started_at.astimezone(modules.pytz.timezone(settings.timezone)).date() %}
    {{ return(settings.as_of or (today - modules.datetime.timedelta(days=1)).isoformat()) }}
{% endmacro %}


{#- A digest of the vars, by which dbt's state:modified and the models that write history see a change. -#}
{% macro vars_digest() %}
    {% set catalogue = tightlift._catalogue() %}
    {% set given = [catalogue.version, catalogue.protocol] %}
    {% for name in catalogue.variables %} {% do given.append(var('tightlift__' ~ name, none) | string) %} {% endfor %}
    {{ return(local_md5(given | join(','))) }}
{% endmacro %}

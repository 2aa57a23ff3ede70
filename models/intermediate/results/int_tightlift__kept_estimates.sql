{{ config(enabled=tightlift.settings().assignments.timestamp is not none) }}
{{ tightlift.keep_as_history() }}
{{ tightlift.looked_up_by(['look', 'experiment_id']) }}
{{ tightlift.require_one_run() }}

-- Estimates are kept from run to run, so that only looks whose inputs changed are estimated again.
select * from {{ ref('int_tightlift__estimates') }}
where is_new

{{ tightlift.materialize_as('tightlift_steps') }}

{{ tightlift.centred_moments(tightlift.settings()) }}

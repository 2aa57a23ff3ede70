version: 2

models:
  - name: tightlift__moments
    description: >-
      The stored history: every look's aggregates, a row per statistic. All other tables are computed from it,
      and --full-refresh leaves it alone.
    data_tests:
      - tightlift.columns_hold:
          arguments: {only_due_looks: true}
    columns:
      - name: experiment_id
        data_type: text
        description: The experiment, spelled as it was logged.
        config: {meta: {key: true, required: true}}
      - name: as_of
        data_type: date
        description: The day of the look.
        config: {meta: {required: true}}
      - name: population
        data_type: text
        description: "The units counted: (all), or the rule of a closed window or of nulls set to drop."
        config: {meta: {key: true, required: true}}
      - name: segment
        data_type: text
        description: The segment column, (all), or (bucket) for the moments behind A/A tests.
        config: {meta: {key: true, required: true}}
      - name: segment_value
        data_type: text
        description: Its value, or (all).
        config: {meta: {key: true, required: true}}
      - name: variant
        data_type: text
        description: The arm, or (all).
        config: {meta: {key: true, required: true}}
      - name: fold
        data_type: bigint
        description: The cross-validation fold from 1 to 5, the A/A bucket from 1 to 100, or 0 for all. An arm of under 10 has no folds.
        config: {meta: {key: true, required: true, at_least: 0, at_most: 100}}
      - name: statistic
        data_type: text
        description: "What value holds: count, mean, comoment (the centred sum of products), or a tally for the checks, such as magnitude (an arm's sum of absolute values)."
        config: {meta: {key: true, required: true}}
      - name: feature
        data_type: text
        description: What it is of, led by its role, as in value:revenue or pre:revenue.
        config: {meta: {key: true}}
      - name: other_feature
        data_type: text
        description: A co-moment's second feature, the other arm of a rank sum or a share, or what else a tally is counted by. It is never a unit's id.
        config: {meta: {key: true}}
      - name: value
        data_type: double
        description: The statistic.
      - name: detail
        data_type: text
        description: JSON, for a look's record of how it was made and for fitted models.
      - name: format_version
        data_type: bigint
        description: The version of this layout.
        config: {meta: {required: true, at_least: 1}}
      - name: period
        data_type: bigint
        description: The allocation period from 1, or 0 for a statistic of all periods. It is NULL in rows of format 1.
        config: {meta: {key: true, at_least: 0}}
      - name: generation
        data_type: bigint
        description: >-
          0, or NULL in format 1, for the rows that the look was first computed with. Metrics that were added or edited
          since have a whole set of rows under a higher number.
        config: {meta: {key: true, at_least: 0}}
      - name: look
        data_type: bigint
        description: The day as days since 1970; 0 where there is one look, replaced on every run.
        config: {meta: {key: true, required: true}}

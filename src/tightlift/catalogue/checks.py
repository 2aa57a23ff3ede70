"""The checks whose warnings can hold a `ship`. These are the names that the `waive` cell takes."""

WAIVABLE = (
    *("experiments_table", "sample_ratio", "segment_sample_ratio", "allocation_change", "multiple_exposures"),
    *("conflicting_rows", "covariate_balance", "relaunch", "too_few_units", "window_reached"),
    *("null_ids", "null_values", "unmatched_fact", "stale_source", "source_changed", "expired_source"),
    *("lost_ids", "unmapped_events", "ids_in_two_arms", "link_balance", "unreachable_metric", "dominant_unit"),
    *("known_share", "ratio_denominator", "capped_excess", "effect_fades"),
    *("in_experiment_balance", "trigger_in_control", "trigger_mean_zero", "trigger_mean_zero_pooled"),
)

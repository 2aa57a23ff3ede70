"""Plain names for decisions, verdicts, roles and checks, and a line on what each method does."""

from tightlift.catalogue.methods import METHODS as RECORDS

# Each tone has its own sign and words, so that colour is never the only cue.
BADGES = {
    "ship": ("✓", "Ship"),
    "review": ("?", "Review"),
    "stop": ("✕", "Stop"),
    "continue": ("→", "Keep running"),
    "no_winner": ("=", "No winner"),
    "invalid": ("!", "Do not trust"),
    "waiting": ("…", "No results"),
    "better": ("✓", "Better"),
    "worse": ("✕", "Worse"),
    "safe": ("✓", "Safe"),
    "harmed": ("✕", "Harmed"),
    "unknown": ("?", "Not shown safe"),
    "inconclusive": ("?", "Unclear"),
    "missing": ("–", "No estimate"),
}

ROLES = {"goal": "Goals", "guardrail": "Guardrails", "secondary": "Other metrics"}

CHECKS = {
    "allocation_change": "Steadiness of the split",
    "arm_spellings": "Spellings of the arms",
    "capped_excess": "What a cap hides",
    "conflicting_rows": "Rows that disagree",
    "daily_fact": "How events are timed",
    "dominant_unit": "One id that dominates",
    "window_reached": "Time to reach a metric's window",
    "covariate_balance": "Balance before the start",
    "decomposition": "Parts of a metric",
    "earlier_covariates": "Covariates of an earlier look",
    "effect_fades": "An effect that fades",
    "end_date_moved": "An end date that was moved",
    "experiments_table": "The experiment's definition",
    "expired_source": "Source rows that expired",
    "exposure_dates": "Exposures outside the dates",
    "in_experiment_balance": "Metrics assumed unaffected",
    "ids_in_two_arms": "Accounts seen in two arms",
    "known_share": "Share of units with a value",
    "link_balance": "Links between ids, by arm",
    "several_tables": "One experiment in several tables",
    "unmapped_events": "Links that are missing",
    "unreachable_metric": "Metrics left out",
    "limits": "Limits on size",
    "lost_ids": "Ids that are spelled another way",
    "missing_control": "Control arm",
    "multiple_exposures": "Units in two arms",
    "null_ids": "Missing ids",
    "null_values": "Missing values",
    "planned_units": "Planned number of units",
    "ratio_denominator": "A ratio's denominator",
    "relaunch": "An id launched again",
    "rolled_out": "An arm rolled out to everyone",
    "sample_ratio": "Split between arms",
    "segment_effects": "Whether segments differ",
    "segment_sample_ratio": "Split within segments",
    "source_changed": "Changes to past data",
    "stale_source": "A table that is behind",
    "too_few_conversions": "Number of conversions",
    "too_few_units": "Number of units",
    "trigger_in_control": "Triggers in control",
    "trigger_mean_zero": "Bias of the trigger method",
    "trigger_mean_zero_pooled": "Bias of the trigger method, over experiments",
    "trigger_sample_ratio": "Split among those who triggered",
    "unmatched_fact": "Events matched to units",
}

METHODS = {name: method.description for name, method in RECORDS.items()}


def check_title(name: str) -> str:
    return CHECKS.get(name, name.replace("_", " ").capitalize())

"""Plain names for the checks, and a line on what each method does."""

CHECKS = {
    "covariate_balance": "Balance before the start",
    "decomposition": "Parts of a metric",
    "experiments_table": "The experiment's definition",
    "in_experiment_balance": "Metrics assumed unaffected",
    "missing_control": "Control arm",
    "multiple_exposures": "Units in two arms",
    "null_ids": "Missing ids",
    "null_values": "Missing values",
    "sample_ratio": "Split between arms",
    "segment_sample_ratio": "Split within segments",
    "too_few_conversions": "Number of conversions",
    "too_few_units": "Number of units",
    "trigger_in_control": "Triggers in control",
    "trigger_mean_zero": "Bias of the trigger method",
    "trigger_mean_zero_pooled": "Bias of the trigger method, over experiments",
    "trigger_sample_ratio": "Split among those who triggered",
    "unmatched_fact": "Events matched to units",
}

METHODS = {
    "difference": "The plain comparison of the arms.",
    "cuped": "Allows for the metric's own value before the experiment.",
    "lin": "Allows for all that was known beforehand.",
    "ridge": "Allows for all that was known beforehand, with a guard against overfitting.",
    "lasso": "Allows for the most telling things known beforehand.",
    "elastic_net": "A blend of ridge and lasso.",
    "pcr": "Allows for the main patterns in what was known beforehand.",
    "tweedie": "Uses a model made for amounts that are often zero.",
    "two_step": "Allows for the predictions of the tweedie model.",
    "cupac": "Allows for a prediction of the metric from earlier data.",
    "in_experiment": "Also allows for activity during the experiment that the change leaves alone.",
    "trigger_dilute": "Compares those who met the change, and spreads the effect over everyone.",
    "trigger_two_sided": "Removes the noise of those who never met the change.",
    "trigger_one_sided": "Estimates who in control would have met the change, and removes the others' noise.",
    "ana_mse": "Weights the metric's parts for the smallest error.",
    "ana_correlation": "Weights the metric's parts to follow its true change most closely.",
    "ana_variance": "Weights the metric's parts for the least noise.",
    "ana_z": "Weights the metric's parts for the clearest signal.",
    "ana_power": "Weights the metric's parts for the best chance of finding an effect.",
    "ana_bayes": "Weighs the metric's parts against what past experiments found.",
}


def check_title(name: str) -> str:
    return CHECKS.get(name, name.replace("_", " ").capitalize())

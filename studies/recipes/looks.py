"""A recipe's columns as the package would see them at each daily look."""

import math

import numpy as np

from studies.recipes import DAYS
from tightlift.stats.clusters import clustered_arm
from tightlift.stats.moments import Moments
from tightlift.stats.quantiles import OrderStatistics, QuantileStratum, ShareBelow
from tightlift.stats.sample import FOLDS, Arm, Sample


class Looks:
    """Running sums by group, arm and fold, from which any day's sample is made without reading a unit again."""

    def __init__(self, columns, features=("y", "pre"), group=None):
        self.features, self.clustered = list(features), "cluster" in columns
        if self.clustered:
            cluster = columns["cluster"]
            first = np.unique(cluster, return_index=True)[1]
            totals = {name: np.bincount(cluster, columns[name]) for name in features}
            columns = totals | {
                "size": np.bincount(cluster),
                "arm": columns["arm"][first],
                "day": columns["day"][first],
            }
            self.features.append("size")
        arm, day = columns["arm"], columns["day"]
        groups = np.zeros_like(arm) if group is None else columns[group] - columns[group].min()
        shape = groups.max() + 1, arm.max() + 1, FOLDS, DAYS
        cell = np.ravel_multi_index((groups, arm, np.arange(len(arm)) % FOLDS, day), shape)
        terms = [np.ones(len(arm)), *(columns[name].astype(float) for name in self.features)]
        self.products = np.empty((*shape, len(terms), len(terms)))
        for i, j in zip(*np.triu_indices(len(terms)), strict=True):
            sums = np.bincount(cell, terms[i] * terms[j], math.prod(shape)).reshape(shape).cumsum(axis=-1)
            self.products[..., i, j] = self.products[..., j, i] = sums

    def randomised(self):
        """By group and day."""
        return self.products[..., 0, 0].sum(axis=(1, 2))

    def sample(self, day, group=0):
        arms = {}
        for arm, by_fold in enumerate(self.products[group, :, :, day]):
            if folds := [Moments.of_products(own) for own in by_fold if own[0, 0]]:
                arms[str(arm)] = clustered_arm(folds, len(self.features) - 1) if self.clustered else Arm.of(folds)
        return Sample(self.features, arms, ["pre"])


def quantile_stratum(control, treatment, q, counted=True):
    """From each arm's values, as the SQL does it. A bracket reaches 1.96 standard deviations of rank either way."""

    def order_statistics(values):
        ordered, variance = np.sort(values), len(values) * q * (1 - q)
        centre, reach = (len(values) - 1) * q + 1, max(1.96 * math.sqrt(variance), 0.5)
        low, high = math.floor(centre - reach), math.ceil(centre + reach)
        ends = [float(ordered[rank - 1]) if 1 <= rank <= len(values) else math.nan for rank in (low, high)]
        threshold, above = ordered[math.floor(centre) - 1], ordered[math.ceil(centre) - 1]
        quantile = float(threshold + centre % 1 * (above - threshold))
        return OrderStatistics(len(values), quantile, variance, high - low, *ends), threshold

    arms, thresholds = zip(*map(order_statistics, (control, treatment)), strict=True)
    below = [values <= thresholds[arms[1].quantile < arms[0].quantile] for values in (control, treatment)]
    shares = tuple(ShareBelow(own.mean(), own.var(ddof=1) / len(own)) for own in below)
    return QuantileStratum(*arms, shares if counted else None)

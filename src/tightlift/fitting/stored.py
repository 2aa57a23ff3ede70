"""The JSON form of a fit, which outlives the unit rows: {"version", "note"} or {"version", ...content}."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from tightlift.errors import Unavailable
from tightlift.stats.moments import Array, Moments
from tightlift.stats.sample import Arm, Sample

Content = dict[str, Any]

VERSION = 1


def write(outcome: Content | Unavailable) -> str:
    content = {"note": str(outcome)} if isinstance(outcome, Unavailable) else outcome
    try:
        return json.dumps({"version": VERSION, **content}, allow_nan=False, separators=(",", ":"))
    except ValueError:
        return write(Unavailable("the model gave a number that is not finite"))


def read(text: str) -> Content:
    content: Content = json.loads(text)
    if content["version"] != VERSION:
        raise Unavailable("this look's model was stored by another version of tightlift")
    if "note" in content:
        raise Unavailable(content["note"])
    return content


def pack_symmetric(matrix: Array) -> list[float]:
    return matrix[np.triu_indices(len(matrix))].tolist()


def unpack_symmetric(triangle: list[float], size: int) -> Array:
    matrix = np.zeros((size, size))
    rows, columns = np.triu_indices(size)
    matrix[rows, columns] = matrix[columns, rows] = triangle
    return matrix


def pack_sample(sample: Sample) -> Content:
    return {
        "features": list(sample.features),
        "origin": {feature: float(origin) for feature, origin in sample.origin.items()},
        "arms": [
            {
                "name": name,
                "units": float(arm.units),
                "count": float(arm.total.count),
                "mean": arm.total.mean.tolist(),
                "comoment": pack_symmetric(arm.total.comoment),
            }
            for name, arm in sample.arms.items()
        ],
    }


def unpack_sample(content: Content, effective_clusters: Mapping[str, float] | None = None) -> Sample:
    """A fit does not store the clusters' sizes, so `effective_clusters` come from the look's own sample."""

    def unpack_arm(arm: Content) -> Arm:
        comoment = unpack_symmetric(arm["comoment"], len(arm["mean"]))
        effective = (effective_clusters or {}).get(arm["name"])
        return Arm([Moments(arm["count"], np.array(arm["mean"]), comoment)], arm["units"], effective)

    arms = {arm["name"]: unpack_arm(arm) for arm in content["arms"]}
    return Sample(content["features"], arms, origin=content["origin"])

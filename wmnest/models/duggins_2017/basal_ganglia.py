"""The decision stage of Fig. 13: two channels, for the responses 1 and -1, through five nuclei.

The spiking form is that of Stewart, Choo and Eliasmith 2010, with the weights of Gurney, Prescott
and Redgrave 2001. Each population holds the first channel's neurons, then the second's.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wmnest.circuit import Course
from wmnest.models.duggins_2017.builder import (
    DEFAULT_TAU_MS,
    READ_TAU_MS,
    UNFILTERED,
    Builder,
    noise,
    recipe,
)
from wmnest.models.duggins_2017.ensembles import Array, Ensemble, Rectified, ensemble, side_by_side
from wmnest.models.duggins_2017.parameters import Integrator

_THRESHOLDS = {"D1": 0.2, "D2": 0.2, "STN": -0.25, "GPe": -0.2, "GPi": -0.2}
_UTILITY_WEIGHTS = {"D1": 1.2, "D2": 0.8, "STN": 1.0}
_AMPA_MS, _GABA_MS, _THALAMUS_MS = 2.0, 8.0, 10.0

_SAME, _OTHER, _BOTH = np.eye(2), 1 - np.eye(2), np.ones((2, 2))


def _sign_of_difference(points: Array) -> Array:
    return np.sign(points[:, :1] - points[:, 1:])


def basal_ganglia_ensembles(p: Integrator, seed: int) -> dict[str, Ensemble]:
    def channels(name: str, **differences: Any) -> Ensemble:
        recipes = (recipe(p, seed, f"{name} {channel}", **differences) for channel in range(2))
        return side_by_side(*map(ensemble, recipes))

    nuclei = {
        name: channels(
            name,
            intercept_low=threshold,
            radius=1.5,
            function=Rectified(threshold),
            one_sided=True,
            non_negative=True,
        )
        for name, threshold in _THRESHOLDS.items()
    }
    decision = recipe(p, seed, "decision", dimensions=2, function=_sign_of_difference)
    return {
        "utility": channels("utility"),
        **nuclei,
        "thalamus": channels("thalamus", intercept_low=0.2, one_sided=True),
        "decision": ensemble(decision),
    }


def add_basal_ganglia(
    net: Builder, stages: Mapping[str, Ensemble], p: Integrator, seed: int
) -> None:
    """Everything from the memory's output to the population `decision`."""
    net.add("utility", stages["utility"], READ_TAU_MS)
    net.link("memory", "utility", [[0.3, 0, 0.7], [-0.3, 0, 0.7]], READ_TAU_MS)

    noises = [noise(p, seed, f"utility {channel}", p.decision_noise) for channel in range(2)]
    for name, weight in _UTILITY_WEIGHTS.items():
        net.add(name, stages[name], UNFILTERED, _GABA_MS)
        net.link("utility", name, weight * _SAME, UNFILTERED)
        for course, direction in zip(noises, weight * _SAME, strict=True):
            net.drive(name, course, direction)
    for name, striatum in (("GPe", "D2"), ("GPi", "D1")):
        net.add(name, stages[name], _AMPA_MS, _GABA_MS)
        net.link("STN", name, 0.9 * _BOTH, _AMPA_MS)
        net.link(striatum, name, -_SAME, _GABA_MS)
    net.link("GPe", "STN", -_SAME, _GABA_MS)
    net.link("GPe", "GPi", -0.3 * _SAME, _GABA_MS)

    # 1 - 3 GPi drives its own channel of the thalamus, and inhibits the other's output.
    net.add("thalamus", stages["thalamus"], _THALAMUS_MS)
    net.add_filters("release", 2, _THALAMUS_MS, offset=1.0)
    net.drive("thalamus", Course([0.0], [1.0]), [1, 1])
    for name in ("thalamus", "release"):
        net.link("GPi", name, -3 * _SAME, _THALAMUS_MS)
    net.add_filters("inhibition", 2, DEFAULT_TAU_MS)
    net.link("release", "inhibition", _OTHER, DEFAULT_TAU_MS)

    net.add("decision", stages["decision"], DEFAULT_TAU_MS)
    net.link("thalamus", "decision", _SAME, DEFAULT_TAU_MS)
    net.link("inhibition", "decision", -_SAME, DEFAULT_TAU_MS)

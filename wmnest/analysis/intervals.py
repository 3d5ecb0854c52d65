"""Confidence intervals."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["Interval", "bootstrap_interval", "wilson_interval"]


class Interval(NamedTuple):
    """An estimate and its limits, which are NaN where the data cannot give them.

    `f"{interval:.2f}"` gives `0.77 [0.67, 0.93]`.
    """

    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} [{self.low:{spec}}, {self.high:{spec}}]"


def bootstrap_interval(
    statistic: Callable[..., Any],
    *samples: ArrayLike,
    paired: bool = False,
    confidence: float = 0.95,
    resamples: int = 2000,
    seed: int = 0,
) -> Interval:
    """`statistic(*samples)` with its percentile interval, resampling along the first axis.

    Samples are resampled independently, or with `paired` by the same rows: use that for columns
    of one table, and for conditions that share their trials' seeds. A resample for which the
    statistic is NaN is left out.
    """
    arrays = [np.asarray(sample) for sample in samples]
    sizes = [len(array) for array in arrays]
    if paired and len(set(sizes)) > 1:
        raise ValueError(f"Paired samples must be equally long, not {sizes}.")
    _require_confidence(confidence)
    if min(sizes) == 0:
        return Interval(np.nan, np.nan, np.nan)
    value = float(statistic(*arrays))
    if min(sizes) == 1 or np.isnan(value):
        return Interval(value, np.nan, np.nan)
    # SciPy's bootstrap gives up at the first NaN, and mixes up the columns of a table of trials.
    rng = np.random.default_rng(seed)
    estimates = np.empty(resamples)
    for index in range(resamples):
        if paired:
            rows = [rng.integers(sizes[0], size=sizes[0])] * len(sizes)
        else:
            rows = [rng.integers(size, size=size) for size in sizes]
        estimates[index] = statistic(*(a[r] for a, r in zip(arrays, rows, strict=True)))
    tail = (1.0 - confidence) / 2.0
    low, high = np.nanquantile(estimates, [tail, 1.0 - tail], method="nearest")
    return Interval(value, float(low), float(high))


def wilson_interval(successes: int, trials: int, *, confidence: float = 0.95) -> Interval:
    """The share of successes, from 0 to 1, with Wilson's score interval."""
    from scipy.stats import binomtest

    _require_confidence(confidence)
    if not 0 <= successes <= trials:
        raise ValueError(f"There cannot be {successes} successes in {trials} trials.")
    if trials == 0:
        return Interval(np.nan, np.nan, np.nan)
    low, high = binomtest(int(successes), int(trials)).proportion_ci(confidence, method="wilson")
    return Interval(float(successes / trials), float(low), float(high))


def _require_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise ValueError(f"The confidence must lie between 0 and 1, not {confidence}.")

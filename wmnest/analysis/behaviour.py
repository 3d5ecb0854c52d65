"""The accuracy and precision of reported angles, one per trial, from a model or an animal.

A trial whose response is NaN is left out. So is one more than `cut_deg` from its cue, where a cut
is given; Mahrach et al. 2024 use 30 degrees. A statistic that no trial is left for is NaN.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wmnest.analysis.circular import wrap
from wmnest.analysis.intervals import Interval, bootstrap_interval

__all__ = [
    "distractor_bias",
    "distractor_shifts",
    "response_bias",
    "response_deviations",
    "response_errors",
    "response_spread",
    "spread_interval",
]


def response_errors(
    response_deg: ArrayLike, cue_deg: ArrayLike, *, cut_deg: float | None = None
) -> NDArray[np.float64]:
    """Each trial's response minus its cue, in [-180, 180); NaN for trials left out."""
    errors = np.atleast_1d(wrap(np.asarray(response_deg, float) - np.asarray(cue_deg, float)))
    return errors if cut_deg is None else np.where(np.abs(errors) <= cut_deg, errors, np.nan)


def response_bias(
    response_deg: ArrayLike, cue_deg: ArrayLike, *, cut_deg: float | None = None
) -> float:
    """The mean signed error, anticlockwise positive."""
    return _mean(response_errors(response_deg, cue_deg, cut_deg=cut_deg))


def response_deviations(
    response_deg: ArrayLike,
    cue_deg: ArrayLike,
    *,
    cut_deg: float | None = None,
    groups: ArrayLike | None = None,
) -> NDArray[np.float64]:
    """Each trial's error about the mean of its cue's trials; NaN for trials left out.

    `groups` labels each trial, say by network or distractor, and splits each cue's trials further.
    """
    return _centred(response_deg, cue_deg, cut_deg, groups)[0]


def response_spread(
    response_deg: ArrayLike,
    cue_deg: ArrayLike,
    *,
    cut_deg: float | None = None,
    groups: ArrayLike | None = None,
) -> float:
    """The SD of `response_deviations`, with one degree of freedom spent on each mean."""
    return float(np.sqrt(_mean(_unbiased_squares(response_deg, cue_deg, cut_deg, groups))))


def spread_interval(
    response_deg: ArrayLike,
    cue_deg: ArrayLike,
    *,
    cut_deg: float | None = None,
    groups: ArrayLike | None = None,
    seed: int = 0,
) -> Interval:
    """`response_spread` with a 95 % bootstrap interval.

    It resamples the deviations. Resampling trials would repeat some within each cue, and so shift
    the interval down when a cue has few trials.
    """
    squares = _unbiased_squares(response_deg, cue_deg, cut_deg, groups)
    return Interval(*(end**0.5 for end in bootstrap_interval(np.mean, squares, seed=seed)))


def distractor_shifts(
    response_deg: ArrayLike,
    cue_deg: ArrayLike,
    distractor_deg: ArrayLike,
    *,
    cut_deg: float | None = None,
) -> NDArray[np.float64]:
    """Each trial's error, positive towards its distractor; NaN without one, or with one on the cue.

    An opposite distractor has no side. It counts as lying on the side of the plain difference
    `distractor_deg - cue_deg`, as in Eq. 13 of Mahrach et al. 2024.
    """
    difference = np.asarray(distractor_deg, float) - np.asarray(cue_deg, float)
    offset = np.round(wrap(difference), 6)
    side = np.sign(np.where(np.abs(offset) == 180.0, difference, offset))
    errors = response_errors(response_deg, cue_deg, cut_deg=cut_deg)
    return np.where(side == 0, np.nan, side * errors)


def distractor_bias(
    response_deg: ArrayLike,
    cue_deg: ArrayLike,
    distractor_deg: ArrayLike,
    *,
    cut_deg: float | None = None,
) -> float:
    """The mean of `distractor_shifts`: attraction is positive."""
    return _mean(distractor_shifts(response_deg, cue_deg, distractor_deg, cut_deg=cut_deg))


def _mean(values: NDArray[np.float64]) -> float:
    present = values[~np.isnan(values)]
    return float(present.mean()) if present.size else np.nan


def _centred(
    response_deg: ArrayLike, cue_deg: ArrayLike, cut_deg: float | None, groups: ArrayLike | None
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Each trial's deviation, and the number of kept trials in each cell of cue and group."""
    errors = response_errors(response_deg, cue_deg, cut_deg=cut_deg)
    kept = ~np.isnan(errors)
    cell = np.round(wrap(np.broadcast_to(np.asarray(cue_deg, float), errors.shape)), 6)[kept]
    if groups is not None:
        cell = cell + 720.0 * np.unique(np.asarray(groups), return_inverse=True)[1][kept]
    _, cell, sizes = np.unique(cell, return_inverse=True, return_counts=True)
    # A cell may have drifted to the far side of the ring, so centre on its direction first.
    radians = np.radians(errors[kept])
    direction = np.arctan2(np.bincount(cell, np.sin(radians)), np.bincount(cell, np.cos(radians)))
    around = wrap(errors[kept] - np.degrees(direction)[cell])
    deviations = np.full(errors.shape, np.nan)
    deviations[kept] = around - (np.bincount(cell, around) / sizes)[cell]
    return deviations, sizes


def _unbiased_squares(
    response_deg: ArrayLike, cue_deg: ArrayLike, cut_deg: float | None, groups: ArrayLike | None
) -> NDArray[np.float64]:
    """The kept trials' squared deviations, scaled so that their mean is the unbiased variance."""
    deviations, sizes = _centred(response_deg, cue_deg, cut_deg, groups)
    freedom = sizes.sum() - sizes.size
    if freedom == 0:
        return np.empty(0)
    return deviations[~np.isnan(deviations)] ** 2 * sizes.sum() / freedom

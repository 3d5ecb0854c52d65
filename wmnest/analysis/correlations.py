"""Noise correlations: what neurons share from trial to trial, once the cue is accounted for."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wmnest.analysis.bump import _places
from wmnest.analysis.circular import wrap
from wmnest.analysis.tuning import _by_cue

__all__ = ["DistanceProfile", "correlation_by_distance", "noise_correlations"]

_PAIRS_AT_ONCE = 2_000_000


class DistanceProfile(NamedTuple):
    """The mean correlation and number of pairs at each distance; the number of neurons left out."""

    distance_deg: NDArray[np.float64]
    correlation: NDArray[np.float64]
    pairs: NDArray[np.int64]
    excluded: int


def noise_correlations(
    counts: ArrayLike, cue_deg: ArrayLike, *, min_spikes: int = 10
) -> NDArray[np.float64]:
    """Pearson's r of `counts[trial, neuron]` about each cue's mean, as `[neuron, neuron]`.

    A neuron that does not vary, or has fewer than `min_spikes` over all trials, gets NaN.
    """
    residuals = _unit_residuals(counts, cue_deg, min_spikes)
    return np.clip(residuals.T @ residuals, -1.0, 1.0)


def correlation_by_distance(
    counts: ArrayLike,
    cue_deg: ArrayLike,
    *,
    angle_deg: ArrayLike | None = None,
    bins: int = 12,
    min_spikes: int = 10,
) -> DistanceProfile:
    """`noise_correlations` averaged over pairs, in bins of the distance between preferred angles.

    `angle_deg` holds those angles; by default they are evenly spaced from 0.
    """
    residuals = _unit_residuals(counts, cue_deg, min_spikes)
    usable = ~np.isnan(residuals).any(axis=0)
    angles = _places(usable.size, angle_deg)
    usable &= ~np.isnan(angles)
    residuals, angles = residuals[:, usable], angles[usable]
    totals, pairs = np.zeros(bins), np.zeros(bins, dtype=np.int64)
    # The whole matrix of a paper-sized ring would take 8 GB.
    step = max(1, _PAIRS_AT_ONCE // max(1, angles.size))
    for first in range(0, angles.size, step):
        rows = slice(first, first + step)
        correlation = residuals[:, rows].T @ residuals[:, first:]
        later = np.triu(np.ones(correlation.shape, dtype=bool), k=1)
        distance = np.abs(wrap((angles[rows, None] - angles[first:])[later]))
        where = np.minimum((distance * bins / 180.0 + 1e-9).astype(int), bins - 1)
        totals += np.bincount(where, correlation[later], minlength=bins)
        pairs += np.bincount(where, minlength=bins)
    centres = 180.0 * (np.arange(bins) + 0.5) / bins
    with np.errstate(invalid="ignore"):
        return DistanceProfile(centres, totals / pairs, pairs, int((~usable).sum()))


def _unit_residuals(counts: ArrayLike, cue_deg: ArrayLike, min_spikes: int) -> NDArray[np.float64]:
    """Counts less their cue's mean, scaled to length 1 for each neuron, or NaN."""
    values, cues, cue_of_trial = _by_cue(counts, cue_deg)
    residuals = np.empty_like(values)
    for cue in range(cues.size):
        trials = cue_of_trial == cue
        residuals[trials] = values[trials] - values[trials].mean(axis=0)
    length = np.linalg.norm(residuals, axis=0)
    # With one degree of freedom, every correlation would be 1 or -1.
    usable = (length > 1e-9) & (values.sum(axis=0) >= min_spikes) & (len(values) - cues.size > 1)
    return residuals / np.where(usable, length, np.nan)

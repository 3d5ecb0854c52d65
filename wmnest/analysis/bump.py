"""Where a bump of activity sits on a ring, how strong it is, and how it wanders."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wmnest.analysis.behaviour import response_spread
from wmnest.analysis.circular import _direction
from wmnest.analysis.counts import _binned

__all__ = ["Moments", "bump_trajectory", "diffusivity", "fourier_moments"]


class Moments(NamedTuple):
    """With z = mean(rate exp(i angle)): `f0` is the mean rate, `f1` = 2 |z|, `angle_deg` = arg z.

    The angle is the population vector's, in [0, 360), and NaN where activity is silent or flat.
    """

    f0: Any
    f1: Any
    angle_deg: Any

    @property
    def tuning(self) -> Any:
        """F1/F0: 0 when flat, 1 for 1 + cos, 2 for a single neuron, NaN when silent."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.divide(self.f1, self.f0)

    @property
    def modulus(self) -> Any:
        """The length of the population vector, from 0 to 1: half of `tuning`."""
        return self.tuning / 2.0


def fourier_moments(rates: ArrayLike, angle_deg: ArrayLike | None = None) -> Moments:
    """The population vector and the Fourier moments of rates or counts, over their last axis.

    `angle_deg` holds the preferred angles; by default they are evenly spaced from 0.
    """
    values = np.asarray(rates, dtype=float)
    radians = np.radians(_places(values.shape[-1], angle_deg))
    vector = (values @ np.cos(radians) + 1j * (values @ np.sin(radians))) / radians.size
    return _moments(values.mean(axis=-1), vector)


def bump_trajectory(
    neuron: ArrayLike,
    time_ms: ArrayLike,
    size: int,
    edges_ms: ArrayLike,
    angle_deg: ArrayLike | None = None,
) -> Moments:
    """The `fourier_moments` of the rates (Hz) in each bin, without a bins x neurons array."""
    neurons, bins, count = _binned(neuron, time_ms, size, edges_ms)
    radians = np.radians(_places(size, angle_deg))
    hz_per_spike = 1000.0 / np.diff(np.asarray(edges_ms, dtype=float)) / size
    x = np.bincount(bins, np.cos(radians)[neurons], minlength=count)
    y = np.bincount(bins, np.sin(radians)[neurons], minlength=count)
    return _moments(np.bincount(bins, minlength=count) * hz_per_spike, (x + 1j * y) * hz_per_spike)


def diffusivity(endpoint_deg: ArrayLike, cue_deg: ArrayLike, delay_ms: float) -> float:
    """The variance of endpoints about each cue's own mean, over the delay, in deg²/s.

    This is Eq. 17 of Mahrach et al. 2024, so variance = D t, with no factor of 2.
    """
    if not delay_ms > 0:
        raise ValueError(f"The delay must be positive, not {delay_ms} ms.")
    return response_spread(endpoint_deg, cue_deg) ** 2 / (delay_ms / 1000.0)


def _moments(mean: Any, vector: Any) -> Moments:
    with np.errstate(invalid="ignore", divide="ignore"):
        return Moments(mean, 2.0 * np.abs(vector), _direction(vector / np.abs(mean)))


def _places(size: int, angle_deg: ArrayLike | None) -> NDArray[np.float64]:
    """The given angles of `size` neurons, or else even steps from 0."""
    if angle_deg is None:
        return 360.0 * np.arange(size) / size
    angles = np.asarray(angle_deg, dtype=float)
    if angles.shape != (size,):
        raise ValueError(f"There are {angles.size} angles for {size} neurons.")
    return angles

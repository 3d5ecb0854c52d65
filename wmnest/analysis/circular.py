"""Statistics of angles in degrees. NaN stands for an angle that is missing, and is left out."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["circular_mean", "circular_sd", "wrap", "wrap_positive"]

# A sum of unit vectors that is shorter than this share of its terms is rounding error.
_NO_DIRECTION = 1e-12


def wrap(angle_deg: ArrayLike) -> Any:
    """The same angle in [-180, 180). `wrap(a - b)` is the signed distance from b to a."""
    return wrap_positive(np.asarray(angle_deg, dtype=float) + 180.0) - 180.0


def wrap_positive(angle_deg: ArrayLike) -> Any:
    """The same angle in [0, 360)."""
    # The remainder of a tiny negative number rounds to 360 itself.
    return np.asarray(angle_deg, dtype=float) % 360.0 % 360.0


def circular_mean(angle_deg: ArrayLike, axis: int | None = None) -> Any:
    """The mean direction in [0, 360); NaN where there are no angles or they cancel."""
    return _direction(_resultant(angle_deg, axis))


def circular_sd(angle_deg: ArrayLike, axis: int | None = None) -> Any:
    """sqrt(-2 ln R) in degrees, where R is the length of the mean unit vector."""
    length = np.minimum(np.abs(_resultant(angle_deg, axis)), 1.0)
    with np.errstate(divide="ignore"):
        return np.degrees(np.sqrt(2.0 * np.log(1.0 / length)))


def _resultant(angle_deg: ArrayLike, axis: int | None) -> Any:
    radians = np.radians(np.asarray(angle_deg, dtype=float))
    with np.errstate(invalid="ignore"):
        return np.nansum(np.exp(1j * radians), axis=axis) / np.isfinite(radians).sum(axis=axis)


def _direction(mean_vector: Any) -> Any:
    angle = wrap_positive(np.angle(mean_vector, deg=True))
    return np.where(np.abs(mean_vector) > _NO_DIRECTION, angle, np.nan)[()]

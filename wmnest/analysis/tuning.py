"""Tuning curves of populations and of single neurons, and bell-shaped fits to them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wmnest.analysis.bump import _places
from wmnest.analysis.circular import wrap, wrap_positive

__all__ = [
    "GaussianFit",
    "TuningCurve",
    "VonMisesFit",
    "align_to",
    "fit_gaussian",
    "fit_von_mises",
    "neuron_tuning",
    "population_tuning",
]

Floats = NDArray[np.float64]
Bell = TypeVar("Bell", "GaussianFit", "VonMisesFit")


class TuningCurve(NamedTuple):
    """The mean rate at each angle, and its standard error over trials (NaN for one trial)."""

    angle_deg: Floats
    rate: Floats
    sem: Floats


def align_to(
    rates: ArrayLike,
    reference_deg: ArrayLike,
    *,
    bins: int = 32,
    angle_deg: ArrayLike | None = None,
) -> tuple[Floats, Floats]:
    """Turn each row of `rates[trial, neuron]` so that its reference, cue or report, lies at 0.

    Returns the bins' centres, from -180 and including 0, and the mean rates `[trial, bin]`.
    A bin without neurons is NaN, as is a trial whose reference is. `angle_deg` holds the
    preferred angles; by default they are evenly spaced from 0.
    """
    values = np.atleast_2d(np.asarray(rates, dtype=float))
    places = _places(values.shape[1], angle_deg)
    references = _per_trial(reference_deg, len(values))
    width = 360.0 / bins
    aligned = np.full((len(values), bins), np.nan)
    for trial in np.flatnonzero(~np.isnan(references)):
        position = (places - references[trial]) / width + bins // 2 + 0.5
        # A neuron on a border counts on both sides, which keeps a symmetric curve symmetric.
        sides = np.floor([position - 1e-9, position + 1e-9]).astype(int).ravel() % bins
        with np.errstate(invalid="ignore"):
            totals = np.bincount(sides, np.tile(values[trial], 2), minlength=bins)
            aligned[trial] = totals / np.bincount(sides, minlength=bins)
    return width * (np.arange(bins, dtype=np.float64) - bins // 2), aligned


def population_tuning(
    rates: ArrayLike,
    reference_deg: ArrayLike,
    *,
    bins: int = 32,
    angle_deg: ArrayLike | None = None,
) -> TuningCurve:
    """The mean over trials of `align_to`."""
    centres, aligned = align_to(rates, reference_deg, bins=bins, angle_deg=angle_deg)
    return TuningCurve(centres, *_mean_and_sem(aligned))


def neuron_tuning(
    rates: ArrayLike, reference_deg: ArrayLike, *, bins: int | None = None
) -> TuningCurve:
    """Each neuron's mean of `rates[trial, neuron]` at each reference angle, as `[neuron, angle]`.

    The angles are the distinct references, in [0, 360). For reports, which vary freely, give
    `bins` to round them to that many directions. Directions without a trial are absent.
    """
    values = np.atleast_2d(np.asarray(rates, dtype=float))
    references = _per_trial(reference_deg, len(values))
    step = 1e-6 if bins is None else 360.0 / bins
    references = wrap_positive(np.round(np.round(wrap_positive(references) / step) * step, 6))
    angles = np.unique(references[~np.isnan(references)])
    mean, sem = np.empty((2, values.shape[1], angles.size))
    for column, angle in enumerate(angles):
        mean[:, column], sem[:, column] = _mean_and_sem(values[references == angle])
    return TuningCurve(angles, mean, sem)


@dataclass(frozen=True)
class GaussianFit:
    """baseline + amplitude exp(-d² / 2 sigma²), d from the centre. Call it on angles to draw it."""

    baseline: float
    amplitude: float
    centre_deg: float
    sigma_deg: float

    def __call__(self, angle_deg: ArrayLike) -> Floats:
        distance = wrap(np.asarray(angle_deg) - self.centre_deg)
        return self.baseline + self.amplitude * np.exp(-0.5 * (distance / self.sigma_deg) ** 2)

    @property
    def fwhm_deg(self) -> float:
        return float(np.sqrt(8.0 * np.log(2.0)) * self.sigma_deg)


@dataclass(frozen=True)
class VonMisesFit:
    """baseline + amplitude exp(kappa (cos d - 1)), d from the centre. Call it to draw it."""

    baseline: float
    amplitude: float
    centre_deg: float
    kappa: float

    def __call__(self, angle_deg: ArrayLike) -> Floats:
        distance = np.radians(np.asarray(angle_deg) - self.centre_deg)
        return self.baseline + self.amplitude * np.exp(self.kappa * (np.cos(distance) - 1.0))

    @property
    def fwhm_deg(self) -> float:
        """The full width halfway between the curve's trough and its peak."""
        half = (1.0 + np.exp(-2.0 * self.kappa)) / 2.0
        return float(2.0 * np.degrees(np.arccos(1.0 + np.log(half) / self.kappa)))


def fit_gaussian(
    angle_deg: ArrayLike, rate: ArrayLike, *, centre_deg: float | None = None
) -> GaussianFit:
    """The least-squares Gaussian peak, with its centre in [-180, 180) or held at `centre_deg`.

    A flat curve gives amplitude 0 and no width. Fewer points than parameters give NaN throughout.
    """
    return _fit(GaussianFit, angle_deg, rate, centre_deg, (0.5, 360.0))


def fit_von_mises(
    angle_deg: ArrayLike, rate: ArrayLike, *, centre_deg: float | None = None
) -> VonMisesFit:
    """The least-squares von Mises peak, by the rules of `fit_gaussian`."""
    return _fit(VonMisesFit, angle_deg, rate, centre_deg, (0.01, 1e4))


def _fit(
    shape: Callable[..., Bell],
    angle_deg: ArrayLike,
    rate: ArrayLike,
    centre_deg: float | None,
    widths: tuple[float, float],
) -> Bell:
    from scipy.optimize import least_squares

    angles, rates = np.asarray(angle_deg, dtype=float), np.asarray(rate, dtype=float)
    if angles.ndim != 1 or angles.shape != rates.shape:
        raise ValueError(f"A fit needs one rate per angle, not {rates.shape} for {angles.shape}.")
    present = np.isfinite(rates)
    angles, rates = angles[present], rates[present]
    free = 4 if centre_deg is None else 3
    if rates.size < free:
        return shape(np.nan, np.nan, np.nan, np.nan)
    floor, span = float(rates.min()), float(np.ptp(rates))
    if span == 0:
        return shape(floor, 0.0, np.nan, np.nan)
    peak = float(angles[rates.argmax()]) if centre_deg is None else centre_deg

    def curve(x: Floats) -> Bell:
        baseline, amplitude, log_width, *shift = x.tolist()
        centre = float(wrap(peak + sum(shift)))
        return shape(floor + span * baseline, span * amplitude, centre, float(np.exp(log_width)))

    def misfit(x: Floats) -> Floats:
        return (curve(x)(angles) - rates) / span

    narrow, wide = np.log(widths)
    starts = [np.array([0, 1, w, 0])[:free] for w in np.linspace(narrow, wide, 14)[1:-1]]
    start = min(starts, key=lambda x: float(np.sum(misfit(x) ** 2)))
    bounds = [-np.inf, 0, narrow, -180][:free], [np.inf, np.inf, wide, 180][:free]
    return curve(least_squares(misfit, start, bounds=bounds, x_scale="jac").x)


def _per_trial(reference_deg: ArrayLike, trials: int) -> Floats:
    references = np.asarray(reference_deg, dtype=float)
    if references.ndim and references.shape != (trials,):
        raise ValueError(f"There are {references.size} angles for {trials} trials.")
    return np.broadcast_to(references, trials)


def _by_cue(counts: ArrayLike, cue_deg: ArrayLike) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """`counts[trial, neuron]` as floats, the distinct cues, and each trial's index into them."""
    values = np.atleast_2d(np.asarray(counts, dtype=float))
    cues = _per_trial(cue_deg, len(values))
    if np.isnan(cues).any():
        raise ValueError(f"Trial {np.isnan(cues).argmax()} has no cue. Leave such trials out.")
    return values, *np.unique(wrap_positive(np.round(wrap_positive(cues), 6)), return_inverse=True)


def _mean_and_sem(rows: Floats) -> tuple[Floats, Floats]:
    count = (~np.isnan(rows)).sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(rows, axis=0) / count
        return mean, np.sqrt(np.nansum((rows - mean) ** 2, axis=0) / (count - 1) / count)

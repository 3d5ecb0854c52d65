"""Populations of the Neural Engineering Framework: random tuning, and least-squares decoders.

Rates are in 1/ms, so a decoder is the area in ms that one spike adds to the decoded value.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import block_diag, cho_factor, cho_solve
from scipy.linalg.blas import ssyrk

Array = NDArray[np.floating]

# Rates are computed for this many pairs of neuron and point at a time, which fit in the cache.
_PAIRS_AT_ONCE = 2**14


def identity(points: Array) -> Array:
    return points


@dataclass(frozen=True)
class Rectified:
    """The function max(0, x - threshold)."""

    threshold: float

    def __call__(self, points: Array) -> Array:
        return np.maximum(points - self.threshold, 0)


@dataclass(frozen=True)
class Recipe:
    """All that decides an ensemble. `function` maps `[point, dimension]` to `[point, output]`.

    Intercepts are in units of the radius. `one_sided` neurons all prefer positive values.
    `gain_factor` and `bias_factor` change the neurons before the decoders are solved.
    """

    seed: int
    size: int
    tau_m_ms: float
    t_ref_ms: float
    peak_rates_hz: tuple[float, float]
    regularisation: float
    intercept_high: float
    intercept_low: float = -1.0
    dimensions: int = 1
    radius: float = 1.0
    function: Callable[[Array], Array] = identity
    one_sided: bool = False
    non_negative: bool = False
    gain_factor: float = 1.0
    bias_factor: float = 1.0


@dataclass(frozen=True, eq=False)
class Ensemble:
    """A value x drives the neurons with `gain * (encoders @ x) + bias`.

    `decoders @ rates` estimates the recipe's function of x.
    """

    encoders: Array
    gain: Array
    bias: Array
    decoders: Array

    @property
    def size(self) -> int:
        return len(self.gain)


def steady_rate(current: ArrayLike, tau_m_ms: float, t_ref_ms: float) -> Array:
    """The rate at which a constant current makes `nef_lif` fire."""
    with np.errstate(divide="ignore"):  # Below the threshold, the interval is infinite.
        return 1 / (t_ref_ms - tau_m_ms * np.log(1 - 1 / np.clip(current, 1, np.inf)))


def gain_and_bias(
    peak_rate_hz: ArrayLike, intercept: ArrayLike, tau_m_ms: float, t_ref_ms: float
) -> tuple[Array, Array]:
    """Those of a neuron that starts to fire at `intercept` and reaches its peak rate at 1."""
    peak_current = -1 / np.expm1((t_ref_ms - 1000 / np.asarray(peak_rate_hz)) / tau_m_ms)
    gain = (peak_current - 1) / (1 - np.asarray(intercept))
    return gain, 1 - gain * np.asarray(intercept)


@lru_cache(maxsize=64)
def ensemble(recipe: Recipe) -> Ensemble:
    """Cached, because the conditions of a trial share their network."""
    neurons, points = draw(recipe)
    rates = _rates(neurons, points, recipe)
    solve = _solve_non_negative if recipe.non_negative else _solve
    if not rates.any():  # A tiny population may never fire, and then decodes nothing.
        return replace(neurons, decoders=recipe.function(points).T @ rates)
    return replace(neurons, decoders=solve(rates, recipe.function(points), recipe.regularisation))


@lru_cache(maxsize=16)
def side_by_side(*channels: Ensemble) -> Ensemble:
    """One population in which each of these keeps its own dimensions."""
    return Ensemble(
        block_diag(*(channel.encoders for channel in channels)),
        np.concatenate([channel.gain for channel in channels]),
        np.concatenate([channel.bias for channel in channels]),
        block_diag(*(channel.decoders for channel in channels)),
    )


def draw(recipe: Recipe) -> tuple[Ensemble, Array]:
    """The neurons, still without decoders, and the points at which to fit those."""
    rng, size, dimensions = np.random.default_rng(recipe.seed), recipe.size, recipe.dimensions
    encoders = _directions(rng, size, dimensions)
    gain, bias = gain_and_bias(
        rng.uniform(*recipe.peak_rates_hz, size),
        rng.uniform(recipe.intercept_low, recipe.intercept_high, size),
        recipe.tau_m_ms,
        recipe.t_ref_ms,
    )
    count = max(750, 500 * dimensions, 2 * size)
    lengths = recipe.radius * rng.random((count, 1)) ** (1 / dimensions)
    neurons = Ensemble(
        (np.abs(encoders) if recipe.one_sided else encoders) / recipe.radius,
        recipe.gain_factor * gain,
        recipe.bias_factor * bias,
        decoders=np.empty((0, size)),
    )
    return neurons, lengths * _directions(rng, count, dimensions)


def _directions(rng: np.random.Generator, count: int, dimensions: int) -> Array:
    vectors = rng.standard_normal((count, dimensions))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _rates(neurons: Ensemble, points: Array, recipe: Recipe) -> NDArray[np.float32]:
    """`[point, neuron]`. Single precision halves the cost, and the regularisation allows it."""
    weights = np.vstack([neurons.gain * neurons.encoders.T, neurons.bias]).astype(np.float32)
    inputs = np.column_stack([points, np.ones(len(points))]).astype(np.float32)
    rates = np.empty((len(points), neurons.size), np.float32)
    height = max(1, _PAIRS_AT_ONCE // neurons.size)
    for first in range(0, len(points), height):
        rows = slice(first, first + height)
        rates[rows] = steady_rate(inputs[rows] @ weights, recipe.tau_m_ms, recipe.t_ref_ms)
    return rates


def _solve(rates: NDArray[np.float32], targets: Array, regularisation: float) -> Array:
    """Ridge regression by its normal equations, of which only one triangle is computed."""
    gram = ssyrk(1.0, rates.T, lower=True)
    gram[np.diag_indices_from(gram)] += len(rates) * (regularisation * rates.max()) ** 2
    factor = cho_factor(gram, lower=True, overwrite_a=True, check_finite=False)
    projected = targets.T.astype(np.float32) @ rates
    return cho_solve(factor, projected.T, check_finite=False).T.astype(float)


def _solve_non_negative(rates: NDArray[np.float32], targets: Array, regularisation: float) -> Array:
    """The same equations under d >= 0. A neuron is noisy only at the points where it fires."""
    from scipy.optimize import nnls

    exact = rates.astype(float)
    ridge = np.count_nonzero(rates, axis=0) * (regularisation * exact.max()) ** 2
    gram = exact.T @ exact + np.diag(ridge)
    return np.array([nnls(gram, projected)[0] for projected in targets.T @ exact])

"""Spike counts and rates from the flat arrays `(neuron, time_ms)`, in any order.

Every window is (start, stop]. A simulated spike carries the time at which its step ends, so one
at `stop` happened inside the window, and adjoining windows count each spike once.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["bin_edges", "binned_counts", "sector_rates", "window_counts", "window_rates"]

# Times made as step x resolution miss an edge by rounding error, far below any resolution.
_ROUNDING_MS = 1e-6


def window_counts(
    neuron: ArrayLike, time_ms: ArrayLike, size: int, start_ms: float, stop_ms: float
) -> NDArray[np.int64]:
    """The number of spikes in (start, stop] of each of the neurons 0 to `size` - 1."""
    _require_window(start_ms, stop_ms)
    neurons, _ = _within(neuron, time_ms, size, start_ms, stop_ms)
    return np.bincount(neurons, minlength=size)


def window_rates(
    neuron: ArrayLike, time_ms: ArrayLike, size: int, start_ms: float, stop_ms: float
) -> NDArray[np.float64]:
    """`window_counts` in Hz."""
    return window_counts(neuron, time_ms, size, start_ms, stop_ms) * 1000.0 / (stop_ms - start_ms)


def bin_edges(start_ms: float, stop_ms: float, bin_ms: float) -> NDArray[np.float64]:
    """The edges of the whole bins that fit between `start_ms` and `stop_ms`."""
    _require_window(start_ms, stop_ms)
    if not 0 < bin_ms <= stop_ms - start_ms + _ROUNDING_MS:
        raise ValueError(f"A bin of {bin_ms} ms does not fit in {start_ms} to {stop_ms} ms.")
    bins = int((stop_ms - start_ms + _ROUNDING_MS) // bin_ms)
    return start_ms + bin_ms * np.arange(bins + 1, dtype=float)


def binned_counts(
    neuron: ArrayLike, time_ms: ArrayLike, size: int, edges_ms: ArrayLike
) -> NDArray[np.int64]:
    """Counts as `[bin, neuron]`, where bin k is (`edges_ms[k]`, `edges_ms[k + 1]`]."""
    neurons, bins, count = _binned(neuron, time_ms, size, edges_ms)
    return np.bincount(bins * size + neurons, minlength=count * size).reshape(count, size)


def sector_rates(
    neuron: ArrayLike, time_ms: ArrayLike, size: int, edges_ms: ArrayLike, sectors: int = 64
) -> NDArray[np.float64]:
    """A ring's activity map: the mean rate in Hz as `[bin, sector]`.

    Neuron i sits at 360 i / `size` degrees, and sector k is centred on 360 k / `sectors`. The map
    is therefore itself a small ring, fit for `fourier_moments` and `align_to`.
    """
    if not 0 < sectors <= size:
        raise ValueError(f"A ring of {size} neurons cannot be cut into {sectors} sectors.")
    neurons, bins, count = _binned(neuron, time_ms, size, edges_ms)
    # A neuron on a border gives half to either side, or the whole map would be turned.
    doubled_place = 2 * sectors * np.arange(size) + size
    counts, members = np.zeros(count * sectors), np.zeros(sectors)
    for nudge in (0, 1):
        sector = (doubled_place - nudge) // (2 * size) % sectors
        counts += np.bincount(bins * sectors + sector[neurons], minlength=count * sectors)
        members += np.bincount(sector, minlength=sectors)
    seconds = np.diff(np.asarray(edges_ms, dtype=float))[:, None] / 1000.0
    return counts.reshape(count, sectors) / members / seconds


def _require_window(start_ms: float, stop_ms: float) -> None:
    if not start_ms < stop_ms:
        raise ValueError(f"A window must end after it starts, unlike {start_ms} to {stop_ms} ms.")


def _inside(time_ms: NDArray[np.float64], start_ms: float, stop_ms: float) -> NDArray[np.bool_]:
    return (time_ms > start_ms + _ROUNDING_MS) & (time_ms <= stop_ms + _ROUNDING_MS)


def _within(
    neuron: ArrayLike, time_ms: ArrayLike, size: int, start_ms: float, stop_ms: float
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    neurons, times = np.asarray(neuron, dtype=np.int64), np.asarray(time_ms, dtype=float)
    if neurons.shape != times.shape:
        raise ValueError(f"There are {neurons.size} neuron numbers for {times.size} spike times.")
    if neurons.size and not 0 <= neurons.min() <= neurons.max() < size:
        raise ValueError(
            f"Neurons {neurons.min()} to {neurons.max()} are not all in a population of {size}."
        )
    inside = _inside(times, start_ms, stop_ms)
    return neurons[inside], times[inside]


def _binned(
    neuron: ArrayLike, time_ms: ArrayLike, size: int, edges_ms: ArrayLike
) -> tuple[NDArray[np.int64], NDArray[np.int64], int]:
    """The neuron and the bin of each spike between the edges, and the number of bins."""
    edges = np.asarray(edges_ms, dtype=float)
    if edges.ndim != 1 or edges.size < 2 or not np.all(np.diff(edges) > 0):
        raise ValueError("Bins need at least two edges, in rising order.")
    neurons, times = _within(neuron, time_ms, size, edges[0], edges[-1])
    return neurons, np.searchsorted(edges + _ROUNDING_MS, times) - 1, edges.size - 1

"""Statistics of Neo spike trains, simulated or recorded, in any unit of time.

Elephant computes them, on the spikes in (start, stop]. By default that window is the time which
all the trains cover. `trials` is a `neo.Block` with a segment per trial, or a list of lists of
trains, with the neurons in the same order in every trial.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import neo
import numpy as np
import quantities as pq
from numpy.typing import NDArray

from wmnest.analysis.counts import _ROUNDING_MS, _inside, _require_window, bin_edges

if TYPE_CHECKING:
    from wmnest.analysis._elephant import BinnedSpikeTrain

__all__ = [
    "Correlogram",
    "cross_correlogram",
    "fano_factors",
    "firing_rates",
    "flatten",
    "isi_cv",
    "psth",
    "trial_counts",
]

Floats = NDArray[np.float64]
Trains = Sequence[neo.SpikeTrain]
Trials: TypeAlias = neo.Block | Sequence[Trains]


class Correlogram(NamedTuple):
    """Pairs of spikes per trial at each lag. A positive lag means that the second neuron follows.

    `predictor` pairs each trial with the next, so it holds only what is locked to the stimulus.
    It is NaN for a single trial.
    """

    lag_ms: Floats
    pairs: Floats
    predictor: Floats


def flatten(trains: Trains) -> tuple[NDArray[np.int64], Floats]:
    """The arrays `(neuron, time_ms)` that `wmnest.analysis` takes; `neuron` indexes `trains`."""
    times = [_in_ms(train) for train in trains]
    neuron = np.repeat(np.arange(len(times)), [len(each) for each in times])
    return neuron, np.concatenate([np.empty(0), *times])


def trial_counts(
    trials: Trials, start_ms: float | None = None, stop_ms: float | None = None
) -> NDArray[np.int64]:
    """Spike counts as `[trial, neuron]`, for tuning curves, correlations and decoders."""
    return np.array([[len(times) for times in row] for row in _cut(trials, start_ms, stop_ms)])


def firing_rates(
    trains: Trains, start_ms: float | None = None, stop_ms: float | None = None
) -> Floats:
    """Each train's mean rate in Hz."""
    from wmnest.analysis._elephant import statistics

    start, stop = _window(trains, start_ms, stop_ms)
    per_ms = [
        # A spike on the window's end may lie a rounding error beyond it.
        statistics.mean_firing_rate(np.minimum(times, stop), start, stop) if len(times) else 0.0
        for times in _cut([trains], start, stop)[0]
    ]
    return 1000.0 * np.array(per_ms, dtype=float)


def psth(
    trains: Trains, bin_ms: float, start_ms: float | None = None, stop_ms: float | None = None
) -> tuple[Floats, Floats]:
    """The bins' edges, and the mean rate per train in Hz. Trains are neurons, trials or both."""
    edges = bin_edges(*_window(trains, start_ms, stop_ms), bin_ms)
    counts = _binned(flatten(trains)[1], edges).to_array()[0]
    return edges, counts * 1000.0 / bin_ms / len(trains)


def isi_cv(
    trains: Trains,
    start_ms: float | None = None,
    stop_ms: float | None = None,
    *,
    min_spikes: int = 5,
) -> Floats:
    """Each train's coefficient of variation of intervals; NaN with fewer than `min_spikes`."""
    from wmnest.analysis._elephant import statistics

    if min_spikes < 3:
        raise ValueError(f"A CV needs at least 3 spikes, so min_spikes cannot be {min_spikes}.")
    return np.array(
        [
            statistics.cv(statistics.isi(np.sort(times))) if len(times) >= min_spikes else np.nan
            for times in _cut([trains], start_ms, stop_ms)[0]
        ]
    )


def fano_factors(
    trials: Trials, start_ms: float | None = None, stop_ms: float | None = None
) -> Floats:
    """Each neuron's variance over mean of its counts; NaN if silent, or for a single trial.

    Pass trials of one stimulus. Elephant's variance divides by n, so Poisson gives 1 - 1/n.
    """
    from wmnest.analysis._elephant import statistics

    return np.array(
        [
            statistics.fanofactor(list(neuron)) if len(neuron) > 1 else np.nan
            for neuron in zip(*_cut(trials, start_ms, stop_ms), strict=True)
        ]
    )


def cross_correlogram(
    first: Trains | neo.SpikeTrain,
    second: Trains | neo.SpikeTrain,
    bin_ms: float,
    max_lag_ms: float,
    start_ms: float | None = None,
    stop_ms: float | None = None,
) -> Correlogram:
    """The correlogram of two neurons, each given as one train or as a train per trial."""
    from wmnest.analysis._elephant import cross_correlation_histogram

    neurons = [[n] if isinstance(n, neo.SpikeTrain) else list(n) for n in (first, second)]
    if len(neurons[0]) != len(neurons[1]):
        raise ValueError(f"The neurons have {len(neurons[0])} and {len(neurons[1])} trials.")
    edges = bin_edges(*_window(neurons[0] + neurons[1], start_ms, stop_ms), bin_ms)
    reach = int((max_lag_ms + _ROUNDING_MS) // bin_ms)
    if not 0 < reach < edges.size - 1:
        raise ValueError(f"A lag of {max_lag_ms} ms must lie between one bin and the window.")
    ones, others = ([_binned(_in_ms(train), edges) for train in neuron] for neuron in neurons)

    def mean_pairs(partners: list["BinnedSpikeTrain"]) -> Floats:
        histograms = [
            cross_correlation_histogram(one, other, window=[-reach, reach])[0].magnitude.ravel()
            for one, other in zip(ones, partners, strict=True)
        ]
        return np.mean(histograms, axis=0)

    lags = bin_ms * np.arange(-reach, reach + 1, dtype=float)
    predictor = mean_pairs(others[1:] + others[:1]) if len(others) > 1 else lags * np.nan
    return Correlogram(lags, mean_pairs(others), predictor)


def _in_ms(time: pq.Quantity) -> Floats:
    # Rescaling a whole train would copy its annotations, which costs far more than its spikes.
    unit = time.dimensionality.string
    factor = 1.0 if unit == "ms" else float(time.units.rescale("ms"))
    return factor * np.asarray(time.magnitude, dtype=float)


def _window(
    trains: Iterable[neo.SpikeTrain], start_ms: float | None, stop_ms: float | None
) -> tuple[float, float]:
    spans = np.array([(_in_ms(train.t_start), _in_ms(train.t_stop)) for train in trains])
    if not spans.size:
        raise ValueError("There are no spike trains.")
    first, last = float(spans[:, 0].max()), float(spans[:, 1].min())
    start, stop = first if start_ms is None else start_ms, last if stop_ms is None else stop_ms
    _require_window(start, stop)
    if start < first - _ROUNDING_MS or stop > last + _ROUNDING_MS:
        raise ValueError(
            f"The trains all cover {first:g} to {last:g} ms, but not {start:g} to {stop:g} ms."
        )
    return float(start), float(stop)


def _cut(trials: Trials, start_ms: float | None, stop_ms: float | None) -> list[list[Floats]]:
    """The times in the window, as `[trial][neuron]`."""
    if isinstance(trials, neo.Block):
        trials = [segment.spiketrains for segment in trials.segments]
    sizes = {len(trains) for trains in trials}
    if len(sizes) > 1:
        raise ValueError(f"Every trial must hold the same neurons, not {sorted(sizes)} of them.")
    start, stop = _window((train for trains in trials for train in trains), start_ms, stop_ms)
    return [[t[_inside(t, start, stop)] for t in map(_in_ms, trains)] for trains in trials]


def _binned(time_ms: Floats, edges_ms: Floats) -> "BinnedSpikeTrain":
    from wmnest.analysis._elephant import BinnedSpikeTrain

    # Elephant's bins are [start, stop): a nudge back moves a spike on an edge into the bin it ends.
    start, stop = edges_ms[[0, -1]]
    nudged = np.maximum(time_ms[_inside(time_ms, start, stop)] - 2 * _ROUNDING_MS, start)
    train = neo.SpikeTrain(nudged, units="ms", t_start=start, t_stop=stop)
    return BinnedSpikeTrain(train, n_bins=edges_ms.size - 1, tolerance=None)

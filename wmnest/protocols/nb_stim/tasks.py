"""Each ring's trial: its circuit, what is observed, and the read-out.

Both store the arrays `activity[bin, sector]` in Hz between the times `edges_ms`, and
`profile[sector]`, the rates from which the response is read.
"""

import numpy as np
from numpy.typing import NDArray

from wmnest.analysis import (
    Moments,
    bin_edges,
    fourier_moments,
    sector_rates,
    window_counts,
    window_rates,
    wrap,
)
from wmnest.circuit import Activity, Circuit, SpikeProbe, StateProbe
from wmnest.circuit.seeds import derive_seed
from wmnest.models.mahrach_2024 import (
    SPIKING_SIZES,
    RateRing,
    SpikingRing,
    rate_circuit,
    spiking_circuit,
)
from wmnest.models.mahrach_2024.task import DelayedResponse, distractor_strength
from wmnest.runs import Readout, Task, Trial

_SECTORS = 40
_BIN_MS = 100.0
_BASELINE_MS = 1000.0


def _response(p: DelayedResponse, trial_seed: int, bump: Moments) -> dict[str, float]:
    values = {
        "response_deg": bump.angle_deg,
        "error_deg": wrap(bump.angle_deg - p.cue_deg),
        "tuning": bump.tuning,
    }
    if p.distractor_deg is not None:
        values["distractor_strength"] = distractor_strength(p, trial_seed)
    return values


def _spiking_circuit(trial: Trial[SpikingRing]) -> Circuit:
    return spiking_circuit(trial.parameters, derive_seed(trial.run_seed, "network"), trial.seed)


def _read_spikes(trial: Trial[SpikingRing], activity: Activity) -> Readout:
    p = trial.parameters
    excitatory = (*activity.spikes["E"], p.sizes["E"])
    window = (p.stop_ms - p.window_ms, p.stop_ms)
    fixation = (max(p.start_ms, p.first_ms - _BASELINE_MS), p.first_ms)
    counts = window_counts(*excitatory, *window)
    bump = fourier_moments(counts * 1000.0 / p.window_ms)
    baseline = fourier_moments(window_rates(*excitatory, *fixation))
    edges = bin_edges(fixation[0], p.stop_ms, min(_BIN_MS, p.stop_ms - fixation[0]))
    values = {
        **_response(p, trial.seed, bump),
        "rate_e_hz": bump.f0,
        "rate_i_hz": window_rates(*activity.spikes["I"], p.sizes["I"], *window).mean(),
        "baseline_e_hz": baseline.f0,
        "baseline_tuning": baseline.tuning,
    }
    arrays: dict[str, NDArray[np.generic]] = {
        "edges_ms": edges,
        "activity": sector_rates(*excitatory, edges, _SECTORS).astype(np.float32),
        "profile": sector_rates(*excitatory, window, _SECTORS)[0],
        "counts": counts.astype(np.min_scalar_type(counts.max())),
    }
    return Readout(values, arrays)


def _rate_circuit(trial: Trial[RateRing]) -> Circuit:
    return rate_circuit(trial.parameters, derive_seed(trial.run_seed, "network"), trial.seed)


def _rate_probes(trial: Trial[RateRing]) -> dict[str, StateProbe]:
    p = trial.parameters
    return {
        "course": StateProbe("R", "rate", _sample_ms(p)),
        "end": StateProbe("R", "rate", p.stop_ms - p.start_ms),
    }


def _sample_ms(p: RateRing) -> float:
    return min(round(_BIN_MS / p.dt_ms) * p.dt_ms, p.stop_ms - p.start_ms)


def _read_rates(trial: Trial[RateRing], activity: Activity) -> Readout:
    p = trial.parameters
    course, rates = activity.traces["course"], activity.traces["end"].values[-1]
    bump, half_bin = fourier_moments(rates), _sample_ms(p) / 2
    arrays = {
        "edges_ms": np.append(course.time_ms - half_bin, course.time_ms[-1] + half_bin),
        "activity": _sector_means(course.values),
        "profile": _sector_means(rates),
    }
    return Readout({**_response(p, trial.seed, bump), "rate_hz": bump.f0}, arrays)


def _sector_means(rates: NDArray[np.floating]) -> NDArray[np.float32]:
    """Over the last axis; sector k is centred on 360 k / `_SECTORS`."""
    size = rates.shape[-1]
    starts = np.arange(_SECTORS) * size // _SECTORS
    centred = np.roll(rates, size // (2 * _SECTORS), axis=-1)
    sums = np.add.reduceat(centred, starts, axis=-1)
    return (sums / np.diff(starts, append=size)).astype(np.float32)


SPIKING = Task(
    SpikingRing,
    SPIKING_SIZES,
    _spiking_circuit,
    lambda trial: {"E": SpikeProbe("E"), "I": SpikeProbe("I")},
    _read_spikes,
    stimuli=["cue_deg"],
)
RATE = Task(RateRing, {"full": {}}, _rate_circuit, _rate_probes, _read_rates, stimuli=["cue_deg"])

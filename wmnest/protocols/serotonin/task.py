"""The delayed-response trial: its circuit, what is observed, and the read-out.

It stores the arrays `delay_rates[neuron]`, each E cell's rate over the whole delay, and
`cued_rate[bin]`, the rate of the E cells near the cue between the times `edges_ms`. Both are in Hz.
"""

import numpy as np

from wmnest.analysis import Moments, bin_edges, binned_counts, fourier_moments, window_rates, wrap
from wmnest.circuit import Activity, SpikeProbe, Spikes, ring_angles
from wmnest.models.cano_colino_2013 import SIZES, SerotoninRing, ring_circuit
from wmnest.runs import Readout, Task, Trial

TOLERANCE_DEG = 22.5
_RESPONSE_MS = 50.0
# Over the response's 50 ms, spontaneous spikes can pass for a bump.
_BUMP_MS = 250.0
_BUMP_MODULUS = 0.8
# So can the few spikes of a ring that is nearly silent.
_BUMP_HZ = 0.2
_LATE_DELAY_MS = 1000.0
_BIN_MS = 50.0


def _vector(spikes: Spikes, size: int, stop_ms: float, length_ms: float) -> Moments:
    return fourier_moments(window_rates(*spikes, size, stop_ms - length_ms, stop_ms))


def _is_bump(vector: Moments) -> bool:
    return bool(vector.modulus >= _BUMP_MODULUS and vector.f0 >= _BUMP_HZ)


def _is_near(angle_deg: float, place_deg: float) -> bool:
    return bool(abs(wrap(angle_deg - place_deg)) < TOLERANCE_DEG)


def _behaviour(p: SerotoninRing, spikes: Spikes) -> dict[str, float | bool | str]:
    def response_at(time_ms: float) -> float:
        return _vector(spikes, p.n_e, time_ms, _RESPONSE_MS).angle_deg

    response = response_at(p.stop_ms)
    correct = _is_near(response, p.cue_deg)
    last = _vector(spikes, p.n_e, p.stop_ms, _BUMP_MS)
    values: dict[str, float | bool | str] = {
        "outcome": "correct" if correct else "emergent" if _is_bump(last) else "decaying",
        "response_deg": response,
        "confidence": np.nan_to_num(last.modulus),
    }
    if p.distractor_deg is not None:
        return values | {"distracted": not correct and _is_near(response, p.distractor_deg)}
    # Nothing foretells the end of the delay, so a trial holds those of every shorter one.
    for seconds in range(1, int(p.delay_ms // 1000) + 1):
        earlier = response_at(p.cue_offset_ms + 1000.0 * seconds)
        values[f"correct_{seconds}s"] = _is_near(earlier, p.cue_deg)
    return values


def _rates(p: SerotoninRing, activity: Activity) -> dict[str, float | bool]:
    def mean_hz(name: str, start_ms: float, stop_ms: float) -> float:
        return window_rates(*activity.spikes[name], p.sizes[name], start_ms, stop_ms).mean()

    early_bump = _is_bump(_vector(activity.spikes["E"], p.n_e, p.fixation_ms, _BUMP_MS))
    # The first third of fixation is left to the initial transient.
    fixation = p.fixation_ms / 3, p.fixation_ms
    late_delay = p.stop_ms - min(_LATE_DELAY_MS, p.delay_ms), p.stop_ms
    return {
        "bump_before_cue": early_bump,
        "spontaneous_e_hz": np.nan if early_bump else mean_hz("E", *fixation),
        "spontaneous_i_hz": np.nan if early_bump else mean_hz("I", *fixation),
        "delay_e_hz": mean_hz("E", *late_delay),
        "delay_i_hz": mean_hz("I", *late_delay),
    }


def read_out(trial: Trial[SerotoninRing], activity: Activity) -> Readout:
    p, spikes = trial.parameters, activity.spikes["E"]
    cued = np.abs(wrap(ring_angles(p.n_e) - p.cue_deg)) < TOLERANCE_DEG
    edges = bin_edges(0.0, p.stop_ms, _BIN_MS)
    arrays = {
        "delay_rates": window_rates(*spikes, p.n_e, p.cue_offset_ms, p.stop_ms),
        "edges_ms": edges,
        "cued_rate": binned_counts(*spikes, p.n_e, edges)[:, cued].mean(axis=1) * 1000.0 / _BIN_MS,
    }
    return Readout(
        _behaviour(p, spikes) | _rates(p, activity),
        {name: array.astype(np.float32) for name, array in arrays.items()},
    )


RING = Task(
    SerotoninRing,
    SIZES,
    lambda trial: ring_circuit(trial.parameters, trial.seed),
    lambda trial: {"E": SpikeProbe("E"), "I": SpikeProbe("I")},
    read_out,
    stimuli=["cue_deg"],
)

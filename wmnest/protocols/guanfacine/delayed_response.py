"""A delayed-response trial: its circuit, what is observed, and the read-out.

The stored arrays have an entry for each of `time_ms`: `decoded` and `ramp`, the memory's two
dimensions; `accuracy`, the share of correct responses in the 100 ms before; and `preferred_hz`
and `nonpreferred_hz`, the mean rates of those memory neurons.
"""

import numpy as np
from numpy.typing import NDArray

from wmnest.circuit import Activity, Circuit, StateProbe
from wmnest.models.duggins_2017 import SIZES, Integrator, integrator_circuit
from wmnest.models.duggins_2017.network import ensembles, is_perceived, readout_decoders
from wmnest.models.duggins_2017.parameters import SAMPLE_MS
from wmnest.runs import Readout, Task, Trial

DELAYS_S = (2, 4, 6, 8)

_RESPONSE_MS = 10.0
_RESPONSES_PER_SAMPLE = round(SAMPLE_MS / _RESPONSE_MS)
_RESPONSES_AVERAGED = 10
# Limits of a neuron's encoder along the cue. Neurons above the second are in neither group.
_WEAKLY_TUNED = (0.3, 0.6)


def _circuit(trial: Trial[Integrator]) -> Circuit:
    return integrator_circuit(trial.parameters, trial.seed)


def _probes(trial: Trial[Integrator]) -> dict[str, StateProbe]:
    return {
        "memory": StateProbe("memory", "rate", SAMPLE_MS),
        "output": StateProbe("output", "rate", _RESPONSE_MS),
    }


def _mean_hz(rates: NDArray[np.floating], group: NDArray[np.bool_]) -> NDArray[np.floating]:
    return 1000 * rates[:, group].mean(axis=1) if group.any() else np.full(len(rates), np.nan)


def _recent_share(correct: NDArray[np.bool_]) -> NDArray[np.floating]:
    window = np.ones(_RESPONSES_AVERAGED)
    hits, responses = (np.convolve(x, window)[: len(x)] for x in (correct, np.ones(len(correct))))
    return hits / responses


def _read_out(trial: Trial[Integrator], activity: Activity) -> Readout:
    p, memory = trial.parameters, activity.traces["memory"]
    stages, side = ensembles(p, trial.seed), np.sign(p.cue)
    decoded, ramp = readout_decoders(p, trial.seed) @ memory.values.T
    correct = side * (activity.traces["output"].values @ stages["output"].decoders[0]) > 0
    sampled = slice(_RESPONSES_PER_SAMPLE - 1, None, _RESPONSES_PER_SAMPLE)
    alignment, (low, high) = side * stages["memory"].encoders[:, 0], _WEAKLY_TUNED
    arrays = {
        "time_ms": memory.time_ms,
        "decoded": decoded,
        "ramp": ramp,
        "accuracy": _recent_share(correct)[sampled],
        "preferred_hz": _mean_hz(memory.values, (low < alignment) & (alignment < high)),
        "nonpreferred_hz": _mean_hz(memory.values, alignment <= low),
    }
    samples = {
        delay: round((p.cue_ms + 1000 * delay) / SAMPLE_MS) - 1
        for delay in DELAYS_S
        if 1000 * delay <= p.delay_ms
    }
    values: dict[str, float | bool] = {"perceived": is_perceived(p, trial.seed)}
    columns = {"decoded": decoded, "magnitude": np.abs(decoded), "correct": correct[sampled]}
    for name, course in columns.items():
        values |= {f"{name}_{delay}s": course[sample] for delay, sample in samples.items()}
    return Readout(values, {name: array.astype(np.float32) for name, array in arrays.items()})


INTEGRATOR = Task(Integrator, SIZES, _circuit, _probes, _read_out, stimuli=["cue"])

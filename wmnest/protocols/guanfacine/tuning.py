"""Tuning curves: the memory's neurons, unconnected, are held at one value after another.

The stored arrays have an entry for each `value` along a neuron's preferred direction: `mean_hz`
over all neurons, and `samples_hz[neuron]` for three, chosen by their intercepts.
"""

from dataclasses import replace

import numpy as np

from wmnest.analysis import binned_counts
from wmnest.circuit import Activity, Circuit, Course, SpikeProbe
from wmnest.models.duggins_2017 import SIZES, Integrator
from wmnest.models.duggins_2017.builder import UNFILTERED, Builder
from wmnest.models.duggins_2017.ensembles import Ensemble, draw
from wmnest.models.duggins_2017.network import drugged, memory_recipe
from wmnest.models.duggins_2017.parameters import MemoryNeurons
from wmnest.runs import Readout, Task, Trial

SAMPLE_INTERCEPTS = (-0.5, 0.0, 0.5)

_VALUES = np.arange(-10, 11) / 10
_HOLD_MS = 1000.0
_EDGES_MS = _HOLD_MS * np.arange(len(_VALUES) + 1)


def _drug_free(trial: Trial[MemoryNeurons]) -> tuple[Integrator, Ensemble]:
    """The same neurons as in the delayed-response trial of this number."""
    p = Integrator(**trial.parameters.model_dump())
    return p, draw(memory_recipe(p, trial.seed))[0]


def _circuit(trial: Trial[MemoryNeurons]) -> Circuit:
    p, neurons = _drug_free(trial)
    net = Builder(p)
    net.add("memory", drugged(p, neurons), UNFILTERED)
    net.drive("memory", Course(_EDGES_MS[:-1], _VALUES))
    return replace(net.circuit(), stop_ms=_EDGES_MS[-1])


def _read_out(trial: Trial[MemoryNeurons], activity: Activity) -> Readout:
    _, neurons = _drug_free(trial)
    rates = binned_counts(*activity.spikes["memory"], neurons.size, _EDGES_MS) * 1000 / _HOLD_MS
    intercepts = (1 - neurons.bias) / neurons.gain
    samples = [np.abs(intercepts - wanted).argmin() for wanted in SAMPLE_INTERCEPTS]
    values = {"towards_hz": rates[_VALUES > 0].mean(), "away_hz": rates[_VALUES < 0].mean()}
    arrays = {"value": _VALUES, "mean_hz": rates.mean(axis=1), "samples_hz": rates.T[samples]}
    return Readout(values, arrays)


TUNING = Task(
    MemoryNeurons, SIZES, _circuit, lambda trial: {"memory": SpikeProbe("memory")}, _read_out
)

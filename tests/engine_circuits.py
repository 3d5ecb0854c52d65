"""Small circuits that the engine's tests share."""

from pathlib import Path

import numpy as np

from wmnest.circuit import (
    Bernoulli,
    Circuit,
    Circulant,
    Course,
    Current,
    Dense,
    GaussianInput,
    LowRank,
    PoissonInput,
    Population,
    Projection,
    SpikeProbe,
    StateProbe,
)

MODELS = Path(__file__).parent / "engine" / "models"
SENSOR = MODELS / "sensor.nestml"
BOTH = {"E": SpikeProbe("E"), "I": SpikeProbe("I")}


def every_wiring(size_e, size_i, stop_ms, noise):
    """Two weakly coupled populations, with each kind of wiring, input and time course."""
    rng = np.random.default_rng(8)
    drive = Course([0, stop_ms / 2], rng.uniform(1.3, 1.9, (2, size_e)))
    populations = [
        Population(
            "E",
            "stp_lif",
            size_e,
            {"E_L": -70.0, "I_e": drive, "U": 0.3},
            {"V_m": rng.uniform(-70, -50, size_e)},
        ),
        Population("I", "stp_lif", size_i, {"E_L": -70.0, "tau_m": 10.0, "I_e": 1.7}),
    ]
    excite, inhibit = "excitatory_spikes", "inhibitory_spikes"
    factors = rng.uniform(size=(size_i, 2)), rng.uniform(size=(2, size_e))
    rising = Course([0, stop_ms / 2], [4 / size_i, 12 / size_i])
    projections = [
        Projection("E", "E", excite, Bernoulli(0.3, 1, 0.8), 0.5, 30 / size_e, payload=True),
        Projection("E", "I", excite, LowRank(*factors), 1.0, 25 / size_e, payload=True),
        Projection("E", "I", excite, Circulant(rng.uniform(size=size_e)), 0.7, 20 / size_e),
        Projection("I", "E", inhibit, Dense(rng.uniform(size=(size_e, size_i))), 0.5, rising),
    ]
    inputs = [Current("E", "I_stim", Course.pulse(20, 60, 0.5), rng.uniform(size=size_e))]
    if noise:
        inputs += [GaussianInput("E", "I_stim", 1.0), PoissonInput("I", excite, 500, 0.1)]
    return Circuit(populations, projections, inputs, dt_ms=0.1, stop_ms=stop_ms)


def everything_probed(size_e):
    return BOTH | {"V_m": StateProbe("E", "V_m", 5.0, np.arange(0, size_e, 7))}


def assert_identical(first, second):
    assert (first.status, first.stopped_ms) == (second.status, second.stopped_ms)
    for name, spikes in first.spikes.items():
        assert len(spikes.neuron) > 0
        np.testing.assert_array_equal(spikes, second.spikes[name])
    for name, trace in first.traces.items():
        np.testing.assert_array_equal(trace.values, second.traces[name].values)

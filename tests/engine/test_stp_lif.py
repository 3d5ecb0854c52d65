"""The spiking ring's neuron against solutions that share nothing with it."""

import numpy as np
import pytest
from engine_circuits import SENSOR
from scipy.integrate import solve_ivp

from wmnest import engine
from wmnest.circuit import (
    Circuit,
    Course,
    Current,
    Dense,
    Population,
    Projection,
    SpikeProbe,
    StateProbe,
)

pytestmark = pytest.mark.parametrize("layout", ["blocks", "nodes"])
ONE = Dense(np.ones((1, 1)))


def test_postsynaptic_potentials_match_scipy(layout):
    populations = [
        Population("from", SENSOR, 1, {"fires": True}),
        Population("to", "stp_lif", 1, {"E_L": -70.0, "I_e": 0.2}),
    ]
    projections = [
        Projection("from", "to", "excitatory_spikes", ONE, 9.9, weight=5.0),
        Projection("from", "to", "inhibitory_spikes", ONE, 39.9, weight=8.0),
    ]
    inputs = [Current("to", "I_stim", Course.pulse(70, 90, 0.4))]
    circuit = Circuit(populations, projections, inputs, 0.1, 150.0)
    probes = {"V": StateProbe("to", "V_m", 0.5)}
    trace = engine.simulate(circuit, probes, seed=1, layout=layout).traces["V"]

    def synapse(since, tau):
        return np.exp(-since / tau) / tau if since > 0 else 0

    def slope(t, v):
        synaptic = 5 * (synapse(t - 10, 4) + synapse(t - 10, 80)) - 8 * synapse(t - 40, 2)
        return -(v + 70) / 20 + 0.2 + 0.4 * (70 <= t < 90) + synaptic

    exact = solve_ivp(slope, (0, 150), [-70], t_eval=trace.time_ms, rtol=1e-10, atol=1e-10)
    # A millionth of the potential for each 20 ms of memory: single precision's rounding.
    np.testing.assert_allclose(
        trace.values[:, 0], exact.y[0], atol=2e-3 if layout == "blocks" else 2e-5
    )


def test_intervals_match_the_closed_form(layout):
    drives = np.array([0.9, 1.2, 2.0, 7.0])
    population = Population("A", "stp_lif", 4, {"E_L": -70.0, "I_e": drives})
    circuit = Circuit([population], [], [], 0.1, 300.0)
    neuron, time = engine.simulate(circuit, {"A": SpikeProbe("A")}, seed=1, layout=layout).spikes[
        "A"
    ]
    assert 0 not in neuron
    for index, drive in list(enumerate(drives))[1:]:
        interval = np.ceil(200 * np.log(drive / (drive - 1))) / 10
        np.testing.assert_allclose(time[neuron == index], np.arange(interval, 300.01, interval))


def test_payloads_follow_the_papers_recursion(layout):
    drive = Course([0, 300, 700], [3.0, 0.0, 1.3])
    populations = [
        Population("from", "stp_lif", 1, {"E_L": -70.0, "I_e": drive}),
        Population("to", SENSOR, 1),
    ]
    projection = Projection("from", "to", "spikes", ONE, 0.5, payload=True)
    probes = {"spikes": SpikeProbe("from"), "in": StateProbe("to", "received", 0.1)}
    circuit = Circuit(populations, [projection], [], 0.1, 1000.0)
    activity = engine.simulate(circuit, probes, seed=1, layout=layout)

    times, arrived = activity.spikes["spikes"].time_ms, activity.traces["in"]
    u = x = 0.0
    expected = []
    for gap in np.diff(times, prepend=0):  # Eqs 28 and 29, as printed.
        u = u * np.exp(-gap / 600) + 0.03 * (1 - u * np.exp(-gap / 600))
        x = x * (1 - u) * np.exp(-gap / 250) + 1 - np.exp(-gap / 250)
        expected.append(u * x)
    steps = np.flatnonzero(arrived.values)
    assert len(steps) > 40
    np.testing.assert_allclose(arrived.time_ms[steps], times + 0.5)
    np.testing.assert_allclose(arrived.values[steps, 0], expected, rtol=2e-5)

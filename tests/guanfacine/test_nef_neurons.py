"""The neuron, the filter and the decoders, against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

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
from wmnest.models.duggins_2017 import Integrator
from wmnest.models.duggins_2017.ensembles import Recipe, draw, ensemble, gain_and_bias, steady_rate
from wmnest.models.duggins_2017.network import memory_recipe

LAYOUTS = pytest.mark.parametrize("layout", ["blocks", "nodes"])


@LAYOUTS
@pytest.mark.parametrize(("dt", "t_ref"), [(1.0, 2.0), (1.0, 1.0), (0.25, 2.6)])
def test_spikes_follow_the_continuous_neuron(layout, dt, t_ref):
    currents = np.array([0.9, 1.05, 1.7, 6.3, 41.0, 2500.0])
    cells = Population("n", "nef_lif", len(currents), {"bias": currents, "t_ref": t_ref})
    circuit = Circuit([cells], [], [], dt, 1000.0)
    spikes = engine.simulate(circuit, {"n": SpikeProbe("n")}, seed=1, layout=layout).spikes["n"]
    assert 0 not in spikes.neuron
    for neuron, current in list(enumerate(currents))[1:]:
        times = spikes.time_ms[spikes.neuron == neuron]
        rise = 20 * np.log(current / (current - 1))
        exact = rise + (rise + t_ref) * np.arange(len(times))
        # Each is sent at the end of its step, and no rounding adds up from spike to spike.
        assert np.all((times - exact > -0.01) & (times - exact < dt + 0.01))
        assert exact[-1] + rise + t_ref > 1000 - 0.01


def test_inhibition_leaves_no_debt():
    release = Current("n", "drive", Course([0, 100], [-50.0, 2.0]))
    circuit = Circuit([Population("n", "nef_lif", 1, {"tau_a": 0})], [], [release], 1.0, 120.0)
    spikes = engine.simulate(circuit, {"n": SpikeProbe("n")}, seed=1).spikes["n"]
    assert spikes.time_ms.tolist() == [np.ceil(100 + 20 * np.log(2))]


@LAYOUTS
def test_filters_have_unit_area(layout):
    taus, dt = np.array([0.0, 2.0, 10.0]), 0.5
    once = Population("once", "nef_lif", 1, {"tau_rate": 10.0}, {"v": 1.5})
    cells = Population("n", "nef_lif", 3, {"gain": 0, "tau_a": taus, "tau_b": taus[::-1]})
    filters = Population("f", "lowpass", 3, {"tau": taus}, graded=True)
    wiring = Dense(np.ones((3, 1)))
    targets = {"x_a": ("n", "spikes_a"), "x_b": ("n", "spikes_b"), "payload": ("f", "spikes")}
    projections = [Projection("once", *target, wiring, dt, 3.0) for target in targets.values()]
    probes = {variable: StateProbe(name, variable, dt) for variable, (name, _) in targets.items()}
    circuit = Circuit([once, cells, filters], projections, [], dt, 200.0)
    probes["rate"] = StateProbe("once", "rate", dt)
    traces = engine.simulate(circuit, probes, seed=1, layout=layout).traces
    for variable in targets:
        np.testing.assert_allclose(traces[variable].values.sum(axis=0) * dt, 3.0, rtol=1e-4)
    assert traces["rate"].values.sum() * dt == pytest.approx(1, rel=1e-4)
    slow = traces["x_a"].values[:, 2]
    assert slow[40] / slow[20] == pytest.approx(np.exp(-1), rel=1e-4)


@given(st.floats(20, 450), st.floats(-1, 0.99), st.floats(5, 100))
def test_a_neuron_starts_at_its_intercept_and_reaches_its_peak(peak_hz, intercept, tau_m):
    gain, bias = gain_and_bias(peak_hz, intercept, tau_m, 2.0)
    below, above, peak = steady_rate(
        gain * np.array([intercept - 1e-3, intercept + 1e-3, 1]) + bias, tau_m, 2.0
    )
    assert below == 0 < above
    assert 1000 * peak == pytest.approx(peak_hz, rel=1e-6)


@pytest.mark.parametrize("regularisation", [0.02, 0.1])
def test_single_precision_decodes_as_double_does(regularisation):
    recipe = memory_recipe(Integrator(regularisation=regularisation), seed=4)
    neurons, points = draw(recipe)
    rates = steady_rate(neurons.gain * (points @ neurons.encoders.T) + neurons.bias, 20.0, 2.0)
    ridge = len(points) * (regularisation * rates.max()) ** 2 * np.eye(neurons.size)
    exact = np.linalg.solve(rates.T @ rates + ridge, rates.T @ points)
    # An error of 0.005 in the loop would be a sixth of guanfacine's effect.
    assert np.abs(rates @ (ensemble(recipe).decoders[:2].T - exact)).max() < 2.5e-4


def test_a_population_that_never_fires_decodes_nothing():
    silent = Recipe(1, 10, 20.0, 2.0, (200, 400), 0.1, 1.0, gain_factor=0.0, bias_factor=0.0)
    assert ensemble(silent).decoders.tolist() == [[0.0] * 10]

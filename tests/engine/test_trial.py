"""Whole trials: the layouts agree, the split does not matter, and failures are caught."""

from dataclasses import replace

import numpy as np
import pytest
from engine_circuits import BOTH, MODELS, assert_identical, every_wiring, everything_probed

from wmnest import engine
from wmnest.circuit import (
    Bernoulli,
    Circuit,
    Course,
    Current,
    Dense,
    InputError,
    Population,
    Projection,
    SpikeProbe,
    StateProbe,
)

LAYOUTS = pytest.mark.parametrize("layout", ["blocks", "nodes"])


def test_layouts_agree_spike_for_spike():
    """No spike here meets the threshold within rounding, or is under way as a weight changes."""
    circuit, probes = every_wiring(24, 6, 160.0, noise=False), everything_probed(24)
    blocks, nodes = (
        engine.simulate(circuit, probes, seed=1, layout=x) for x in ("blocks", "nodes")
    )
    for name in BOTH:
        assert len(blocks.spikes[name].neuron) > 30
        np.testing.assert_array_equal(blocks.spikes[name], nodes.spikes[name])
    np.testing.assert_allclose(blocks.traces["V_m"].values, nodes.traces["V_m"].values, atol=1e-3)


@pytest.mark.parametrize("threads", [2, 3])
def test_blocks_are_identical_for_any_number_of_threads(threads):
    circuit, probes = every_wiring(2200, 1100, 60.0, noise=True), everything_probed(2200)
    assert_identical(
        engine.simulate(circuit, probes, seed=3),
        engine.simulate(circuit, probes, seed=3, threads=threads),
    )


def test_probes_do_not_change_the_trial_and_may_choose_neurons():
    circuit = every_wiring(600, 150, 100.0, noise=True)
    neuron, time = engine.simulate(circuit, everything_probed(600), seed=3).spikes["E"]
    chosen = engine.simulate(circuit, {"E": SpikeProbe("E", [599, 4, 520])}, seed=3).spikes["E"]
    kept = np.isin(neuron, [4, 520, 599])
    assert kept.sum() > 3
    np.testing.assert_array_equal(chosen, (neuron[kept], time[kept]))


@LAYOUTS
def test_a_runaway_trial_stops_at_the_next_check(layout):
    drive = Course([0, 210], [1.2, 50.0])
    population = Population("A", "stp_lif", 5, {"E_L": -70.0, "I_e": drive}, runaway_hz=150)
    circuit = Circuit([population], [], [], 0.1, 1000.0)
    activity = engine.simulate(circuit, {"A": SpikeProbe("A")}, seed=1, layout=layout)
    assert (activity.status, activity.stopped_ms) == ("runaway", 300.0)
    assert 299 < activity.spikes["A"].time_ms.max() <= 300


@LAYOUTS
def test_a_state_that_overflows_stops_the_trial(layout):
    # Forward Euler on a cubic diverges from so far out.
    population = Population("A", MODELS / "features.nestml", 3, {}, {"V_m": np.array([0, 0, 1e4])})
    activity = engine.simulate(Circuit([population], [], [], 0.1, 500.0), {}, seed=1, layout=layout)
    assert (activity.status, activity.stopped_ms) == ("non_finite", 100.0)


CELLS = Population("A", "stp_lif", 4)
SYNAPSES = Projection("A", "A", "excitatory_spikes", Bernoulli(0.5, 1), 1.0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"projections": [replace(SYNAPSES, delay_ms=0.25)]}, "A to A = 0.25 is off the time grid"),
        ({"projections": [replace(SYNAPSES, delay_ms=0)]}, "at least 0.1 ms"),
        ({"projections": [replace(SYNAPSES, port="exc_spikes")]}, "mean 'excitatory_spikes'"),
        ({"projections": [replace(SYNAPSES, target="B")]}, "Unknown population 'B'"),
        ({"projections": [replace(SYNAPSES, wiring=Dense(np.ones((4, 3))))]}, r"shape \(4, 4\)"),
        ({"projections": [replace(SYNAPSES, wiring=Bernoulli(0.6, 1, 1))]}, "range 0 to 1"),
        ({"populations": [replace(CELLS, parameters={"tau_M": 5})]}, "mean 'tau_m'"),
        ({"populations": [replace(CELLS, parameters={"tau_m": 4})]}, "tau_m = 4, tau_ampa = 4"),
        ({"populations": [replace(CELLS, parameters={"I_e": np.nan})]}, "A.I_e must be finite"),
        ({"populations": [replace(CELLS, initial={"V_m": np.zeros(3)})]}, "one value or 4"),
        ({"populations": [replace(CELLS, model="stp_iaf")]}, "mean 'stp_lif'"),
        ({"populations": [CELLS, CELLS]}, "2 populations named 'A'"),
        ({"inputs": [Current("A", "excitatory_spikes", Course([0], [1]))]}, "continuous port"),
    ],
)
def test_faulty_circuits_are_refused_by_name(change, message):
    circuit = replace(Circuit([CELLS], [SYNAPSES], [], 0.1, 10.0), **change)
    with pytest.raises(InputError, match=message):
        engine.prepare(circuit, {}, "blocks")


@pytest.mark.parametrize(
    ("probe", "message"),
    [
        (StateProbe("A", "Vm", 1.0), "mean 'V_m'"),
        (StateProbe("A", "V_m", 0.15), "every_ms = 0.15"),
        (SpikeProbe("A", [4]), "from 0 to 3"),
    ],
)
def test_faulty_probes_are_refused_by_name(probe, message):
    with pytest.raises(InputError, match=message):
        engine.prepare(Circuit([CELLS], [], [], 0.1, 10.0), {"probe": probe}, "blocks")

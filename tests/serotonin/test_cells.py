"""The two NESTML cells against SciPy's solution of the paper's equations, and against NEST."""

from itertools import pairwise

import numpy as np
import pytest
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
from wmnest.engine.kernel import import_nest

E, I = "serotonin_pyramidal", "serotonin_interneuron"  # noqa: E741
DT = 0.1
STOP = 400.0
NO_SPIKES = {"V_th": 100.0}
STATE = ("V_m", "s_1A", "s_2A", "Ca", "m_Can", "s", "x", "ampa", "gaba")


def simulate(model, parameters, variables, *, current=0.0, weights=None, layout="blocks"):
    """One cell, and a pyramidal cell that bursts onto it. Gives its traces and both's spikes."""
    weights = weights or {}
    populations = [Population("cell", model, 1, parameters), Population("sender", E, 1)]
    projections = [
        Projection(
            "sender", "cell", f"{port}_spikes", Dense(np.ones((1, 1))), DT, ns, port == "nmda"
        )
        for port, ns in weights.items()
    ]
    inputs = [
        Current("sender", "I_stim", Course([10, 120, 250, 300], [1100, 0, 700, 0])),
        Current("cell", "I_stim", Course([5.0], [current])),
    ]
    probes = {name: StateProbe("cell", name, 1.0) for name in variables}
    probes |= {name: SpikeProbe(name) for name in ("cell", "sender")}
    circuit = Circuit(populations, projections, inputs, DT, STOP)
    activity = engine.simulate(circuit, probes, seed=1, layout=layout)
    traces = {name: trace.values[:, 0] for name, trace in activity.traces.items()}
    return traces, activity.spikes["cell"].time_ms, activity.spikes["sender"].time_ms


def conductances(y):
    _, s_1a, s_2a, ca, m = y[:5]
    return {
        "g_K1A": 29.7 * s_1a,
        "g_KCa": 703 * (1 - s_2a) * ca / (ca + 30),
        "g_Can": 36 * m**2 / (1 + np.exp((ca - 5) / 3)),
    }


def slopes(t, y, model, serotonin, current, weights, held):
    v, s_1a, s_2a, ca, m, s, x, ampa, gaba = y
    unblocked = 1 / (1 + np.exp(-0.062 * v) / 3.57)
    excitation = weights.get("ampa", 0) * ampa + weights.get("nmda", 0) * s * unblocked
    inward = current - excitation * v - weights.get("gaba", 0) * gaba * (v + 70)
    if model == E:
        g = conductances(y)
        dv = (inward - (27.4 + g["g_K1A"] + g["g_KCa"]) * (v + 70) - g["g_Can"] * (v + 20)) / 500
    else:
        dv = (inward - (5.5 + 26 * (1 - s_2a)) * (v + 70)) / 200
    return [
        0 if held else dv,
        -s_1a / 30 + 1.8 * serotonin[0],
        -s_2a / 120 + (2.25 if model == E else 11) * serotonin[1] * (1 - s_2a),
        -ca / 240 + 0.0041 * s_2a,
        (0.0056 * ca / (0.0056 * ca + 0.002) - m) * (0.0056 * ca + 0.002),
        -s / 100 + 0.5 * x * (1 - s),
        -x / 2,
        -ampa / 2,
        -gaba / 10,
    ]


def solve(model, *, levels=None, current=0.0, weights=None, arrivals=(), own_spikes=()):
    """The state at each ms, after a long rest. `levels` are courses for 5-HT1A and 5-HT2A."""
    levels = levels or [Course([0], [0.01])] * 2
    own_spikes, t_ref = np.asarray(own_spikes), 2 if model == E else 1

    def advance(y, start, stop, current=0.0, held=False):
        serotonin = [level.at(max(start, 0)) for level in levels]
        given = model, serotonin, current, weights or {}, held
        return solve_ivp(
            slopes, (start, stop), y, "LSODA", args=given, rtol=1e-7, atol=1e-9, dense_output=True
        )

    y = advance([-70, *[0] * 8], -10_000, 0).y[:, -1]
    y[0] = -70
    changes = [time for level in levels for time in level.times_ms]
    events = np.unique(
        np.round([0, 5, STOP, *changes, *arrivals, *own_spikes, *own_spikes + t_ref], 6)
    )
    times, samples = np.arange(1, STOP + 1), []
    for start, stop in pairwise(events[events <= STOP]):
        if np.isclose(start, arrivals).any():
            y[6:] += 1
        if np.isclose(start, own_spikes).any():
            y[0], y[3] = -60, y[3] + 0.1
        held = ((own_spikes < stop - 1e-6) & (stop < own_spikes + t_ref + 1e-6)).any()
        solution = advance(y, start, stop, current * (start >= 5), held)
        samples += [solution.sol(t) for t in times[(start < times) & (times <= stop)]]
        y = solution.y[:, -1].copy()
    states = np.transpose(samples)
    return dict(zip(STATE, states, strict=True)) | conductances(states)


@pytest.mark.parametrize("layout", ["blocks", "nodes"])
def test_receptors_calcium_and_currents_follow_separate_pulses(layout):
    levels = [Course([0, 50, 150], [0.008, 0.02, 0.01]), Course([0, 100, 250], [0.012, 0, 0.03])]
    names = ["V_m", "s_1A", "s_2A", "Ca", "m_Can", "g_K1A", "g_KCa", "g_Can"]
    parameters = {"serotonin_1A": levels[0], "serotonin_2A": levels[1]}
    ours, _, _ = simulate(E, parameters, names, layout=layout)
    exact = solve(E, levels=levels)
    for name in names:
        # Slow variables take steps of 1 ms, which costs under 1 % of their excursion.
        np.testing.assert_allclose(ours[name], exact[name], atol=0.01 * np.ptp(exact[name]))


@pytest.mark.parametrize("layout", ["blocks", "nodes"])
def test_serotonin_closes_the_interneurons_leak(layout):
    level = Course([0, 100, 300], [0.01, 0, 0.02])
    ours, _, _ = simulate(I, {"serotonin_2A": level}, ["V_m", "s_2A"], current=120, layout=layout)
    exact = solve(I, levels=[level] * 2, current=120)
    assert exact["V_m"][99] - exact["V_m"][299] > 5
    np.testing.assert_allclose(ours["s_2A"], exact["s_2A"], atol=1e-4)
    np.testing.assert_allclose(ours["V_m"], exact["V_m"], atol=0.02)


@pytest.mark.parametrize("model", [E, I])
@pytest.mark.parametrize("weights", [{"ampa": 20}, {"nmda": 60}, {"gaba": 60, "ampa": 10}], ids=str)
def test_synaptic_potentials(model, weights):
    ours, _, sent = simulate(model, NO_SPIKES, ["V_m"], weights=weights)
    exact = solve(model, weights=weights, arrivals=sent + DT)["V_m"]
    effect = np.abs(exact - solve(model)["V_m"]).max()
    assert len(sent) > 5 and effect > 3
    # AMPA and GABA are exact but for the step; NMDA's two exponentials are an approximation.
    share = 0.015 if "nmda" in weights else 0.001
    np.testing.assert_allclose(ours["V_m"], exact, atol=share * effect)


@pytest.mark.parametrize(("model", "current"), [(E, 900), (I, 250)])
def test_cells_spike_when_the_exact_potential_reaches_threshold(model, current):
    names = ["V_m", "Ca", "m_Can"] if model == E else ["V_m"]
    ours, spikes, _ = simulate(model, {}, names, current=current)
    exact = solve(model, current=current, own_spikes=spikes)
    assert len(spikes) > 10 and -50.1 < exact["V_m"].max() < -49.9
    between = ~np.isin(np.arange(1, STOP + 1), spikes)
    for name in names:
        np.testing.assert_allclose(ours[name][between], exact[name][between], rtol=0.003)


@pytest.mark.parametrize(("model", "t_ref"), [(E, 2), (I, 1)])
def test_the_shortest_interval_is_the_refractory_period_and_a_step(model, t_ref):
    _, spikes, _ = simulate(model, {}, [], current=1e6)
    np.testing.assert_allclose(np.diff(spikes), t_ref + DT, atol=1e-6)


def test_nmda_agrees_with_nests_exact_model():
    passive = {"g_L_fixed": 20.0, "g_L_2A": 0.0} | NO_SPIKES
    ours, _, sent = simulate(I, passive, ["V_m"], weights={"nmda": 100})

    nest = import_nest()
    nest.ResetKernel()
    cell = {"C_m": 200.0, "g_L": 20.0, "E_L": -70.0, "V_m": -70.0, "conc_Mg2": 1.0} | NO_SPIKES
    kinetics = {"tau_rise_NMDA": 2.0, "tau_decay_NMDA": 100.0, "alpha": 0.5}
    exact = nest.Create("iaf_bw_2001_exact", params=cell | kinetics)
    sender = nest.Create("spike_generator", params={"spike_times": sent.tolist()})
    receptor = exact.get("receptor_types")["NMDA"]
    nest.Connect(sender, exact, syn_spec={"weight": 100.0, "delay": DT, "receptor_type": receptor})
    meter = nest.Create("multimeter", params={"record_from": ["V_m"], "interval": 1.0})
    nest.Connect(meter, exact, syn_spec={"delay": DT})
    nest.Simulate(STOP + 0.5)

    expected = np.asarray(meter.events["V_m"])
    assert np.ptp(expected) > 10
    np.testing.assert_allclose(ours["V_m"], expected, atol=0.015 * np.ptp(expected))

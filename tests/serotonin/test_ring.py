"""The whole ring, at the paper's size unless a test says otherwise."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pydantic import ValidationError

import wmnest
from wmnest import engine
from wmnest.circuit import Course, Current, InputError, PoissonInput
from wmnest.models.cano_colino_2013 import SIZES, SerotoninRing, ring_circuit
from wmnest.protocols.serotonin.task import RING
from wmnest.runs import Trial


@cache
def read(number=0, layout="blocks", **values):
    trial = Trial(SerotoninRing(**values), number, run_seed=11)
    circuit, probes = RING.circuit(trial), RING.probes(trial)
    activity = engine.simulate(circuit, probes, seed=trial.seed, layout=layout)
    return RING.read_out(trial, activity).values


# From an independent C program. A trial's SD is 1.2 % for E and 0.6 % for I.
@pytest.mark.parametrize(
    ("serotonin_nm", "e_hz", "i_hz"), [(8, 0.540, 3.70), (10, 0.474, 3.47), (12, 0.408, 3.24)]
)
def test_spontaneous_rates(serotonin_nm, e_hz, i_hz):
    trials = (read(number, serotonin_nm=serotonin_nm, cue_deg=135) for number in range(4))
    values = next(trial for trial in trials if not trial["bump_before_cue"])
    assert values["spontaneous_e_hz"] == pytest.approx(e_hz, rel=0.05)
    assert values["spontaneous_i_hz"] == pytest.approx(i_hz, rel=0.025)


def test_the_ring_holds_a_cue():
    values = read(0, serotonin_nm=10, cue_deg=135)
    assert values["outcome"] == "correct" and values["confidence"] > 0.9
    # Four SDs of the independent program's trials.
    assert values["response_deg"] == pytest.approx(135, abs=13)
    assert values["delay_e_hz"] == pytest.approx(1.11, abs=0.16)


def test_too_little_serotonin_makes_a_bump_without_a_cue():
    values = read(serotonin_nm=4, stimulus_pa=0, delay_ms=250)
    assert values["bump_before_cue"] and values["confidence"] > 0.9


def test_too_much_serotonin_lets_the_bump_fade():
    assert read(serotonin_nm=15, fixation_ms=500)["confidence"] < 0.5


def test_a_far_distractor_wins_at_high_serotonin_and_loses_at_low():
    task = {
        "fixation_ms": 500,
        "delay_ms": 1750,
        "distractor_after_ms": 1000,
        "distractor_deg": 180,
    }
    assert read(serotonin_nm=12, **task)["distracted"]
    assert read(serotonin_nm=7, **task)["outcome"] == "correct"


def test_the_printed_values_leave_the_ring_silent(tmp_path):
    short = {"printed": True, "fixation_ms": 500, "delay_ms": 500}
    run = wmnest.run("serotonin", "fig3", trials=1, only="control", set=short, out=tmp_path)
    (trial,) = run.good.itertuples()
    assert trial.delay_e_hz < 0.1 and trial.outcome == "decaying"


def test_a_trial_is_the_start_of_one_with_a_longer_delay():
    def spikes(delay_ms):
        p = SerotoninRing(**SIZES["tiny"], fixation_ms=250, delay_ms=delay_ms)
        neuron, time_ms = engine.simulate(ring_circuit(p, 3), RING.probes(None), seed=3).spikes["E"]
        return neuron[time_ms <= 1000], time_ms[time_ms <= 1000]

    assert len(spikes(500)[0]) > 20
    np.testing.assert_array_equal(spikes(500), spikes(800))


def test_layouts_give_the_same_spikes_without_noise():
    p = SerotoninRing(n_e=32, n_i=8, fixation_ms=250, stimulus_ms=100, delay_ms=250, cue_deg=100)
    circuit = ring_circuit(p, 5)
    stimuli = [source for source in circuit.inputs if not isinstance(source, PoissonInput)]
    drive = Current("E", "I_stim", Course([1.0], [700.0]), np.linspace(0.8, 1.1, p.n_e))
    circuit = replace(circuit, inputs=[*stimuli, drive], stop_ms=350.0)
    blocks, nodes = (
        engine.simulate(circuit, RING.probes(None), seed=1, layout=layout).spikes
        for layout in ("blocks", "nodes")
    )
    for name in ("E", "I"):
        ours, stock = (np.array(sorted(zip(*each[name], strict=True))) for each in (blocks, nodes))
        assert len(ours) > 20
        # Single and double precision drift apart by a step or two.
        np.testing.assert_allclose(ours, stock, atol=0.25)


def test_layouts_give_the_same_rates_with_noise():
    # No recurrence, so that the rates scatter by only 2 % and test the Poisson input.
    uncoupled = dict.fromkeys(
        ["g_ee_nmda", "g_ei_nmda", "g_ee_ampa", "g_ei_ampa", "g_ie", "g_ii"], 0
    )
    task = {"n_e": 64, "n_i": 32, "fixation_ms": 600, "delay_ms": 250, "stimulus_ms": 0}
    blocks, nodes = (read(layout=layout, **task, **uncoupled) for layout in ("blocks", "nodes"))
    for name in ("spontaneous_e_hz", "spontaneous_i_hz"):
        assert blocks[name] > 10
        assert nodes[name] == pytest.approx(blocks[name], rel=0.08)


@pytest.mark.parametrize("size", SIZES)
def test_footprints_and_total_conductances(size):
    p = SerotoninRing(**SIZES[size])
    expected = {
        ("E", "E", "nmda_spikes"): (2.0, 0.88856, 2.1 * 1024),
        ("E", "I", "ampa_spikes"): (0.5, 1.05572, 0.72 * 1024),
        ("I", "E", "gaba_spikes"): (1.4, 0.95542, 7.8 * 256),
        ("I", "I", "gaba_spikes"): (1.9, 0.89971, 4.4 * 256),
    }
    found = {(each.source, each.target, each.port): each for each in ring_circuit(p, 1).projections}
    for key, (near, far, total_ns) in expected.items():
        profile = found[key].wiring.profile
        assert (profile[0], profile[len(profile) // 2]) == pytest.approx((near, far), abs=1e-5)
        assert profile.mean() * found[key].weight * p.sizes[key[0]] == pytest.approx(total_ns)


def test_a_drug_reaches_only_its_own_receptor():
    circuit = ring_circuit(SerotoninRing(serotonin_nm=8, ht1a_factor=0.5, ht2a_factor=3), 1)
    pyramidal, interneuron = (population.parameters for population in circuit.populations)
    assert pyramidal["serotonin_1A"] == pytest.approx(0.004)
    assert pyramidal["serotonin_2A"] == interneuron["serotonin_2A"] == pytest.approx(0.024)
    assert pyramidal["nmda_rested"] == pytest.approx(0.6484167)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"serotonin_nm": -1}, "serotonin_nm"),
        ({"distractor_deg": 90, "delay_ms": 1900}, "must end within the delay"),
        ({"fixation_ms": 300.05}, "off the time grid"),
        ({"v_reset": -50}, "below v_threshold"),
        ({"n_e": 4099, "n_i": 1024}, "multiple of n_i"),
        ({"j_ee": 11}, "j_ee = 11 is too large"),
    ],
)
def test_refusals(values, cause):
    with pytest.raises((InputError, ValidationError), match=cause):
        ring_circuit(SerotoninRing(**values), 1)

"""Whole trials of the delayed-response task."""

import numpy as np
import pytest
from pydantic import ValidationError

import wmnest
from wmnest import engine
from wmnest.circuit import SpikeProbe
from wmnest.models.duggins_2017 import SIZES, Integrator
from wmnest.models.duggins_2017.ensembles import ensemble
from wmnest.models.duggins_2017.network import ensembles, is_perceived
from wmnest.protocols.guanfacine.delayed_response import INTEGRATOR
from wmnest.runs import Trial

SHORT = SIZES["tiny"] | {"delay_ms": 500, "misperception": 0}
GUANFACINE = {
    "recurrent_gain": 1.03,
    "injected_current": 0.5,
    "gain_factor": 1.05,
    "bias_factor": 0.95,
}


def read_out(number=0, layout="blocks", **values):
    trial = Trial(Integrator(**values), number, 5)
    circuit, probes = INTEGRATOR.circuit(trial), INTEGRATOR.probes(trial)
    return INTEGRATOR.read_out(trial, engine.simulate(circuit, probes, seed=1, layout=layout))


def test_the_cue_fades_as_in_an_independent_implementation():
    cues = np.array([1, -1] * 6)
    trials = [read_out(n, cue=cue, misperception=0).values for n, cue in enumerate(cues)]
    decoded = np.array([[trial[f"decoded_{d}s"] for d in (2, 4, 6, 8)] for trial in trials])
    # The mean and SD over about 900 networks. Spikes locked to a 0.1 ms grid give 0.67 at 2 s.
    mean, sd = np.array([0.782, 0.450, 0.248, 0.150]), np.array([0.025, 0.049, 0.071, 0.091])
    assert np.all(np.abs(cues @ decoded / len(cues) - mean) < 3.5 * sd / np.sqrt(len(cues)))
    assert all(trial["correct_2s"] and trial["perceived"] for trial in trials)


@pytest.mark.parametrize("decision", ["population", "basal_ganglia"])
def test_both_layouts_agree(decision):
    values = SHORT | GUANFACINE | {"cue": -1, "cue_ms": 500, "stage_neurons": 40}
    blocks, nodes = (
        read_out(layout=layout, decision=decision, **values).arrays
        for layout in ("blocks", "nodes")
    )
    assert blocks["decoded"][-1] < -0.3
    # Nodes add a step to each link, so single spikes differ.
    for name in ("decoded", "ramp"):
        assert np.sqrt(np.mean((blocks[name] - nodes[name]) ** 2)) < 0.05
    assert blocks["accuracy"][-10:].mean() > 0.9 < nodes["accuracy"][-10:].mean()


def test_rates_are_those_of_the_spikes():
    trial = Trial(Integrator(**SHORT, cue=-1), 0, 5)
    probes = {**INTEGRATOR.probes(trial), "spikes": SpikeProbe("memory")}
    activity = engine.simulate(INTEGRATOR.circuit(trial), probes, seed=1)
    arrays = INTEGRATOR.read_out(trial, activity).arrays
    neuron, time_ms = activity.spikes["spikes"]
    hz = np.bincount(neuron[time_ms > 1000], minlength=200) / 0.5
    along = -ensembles(trial.parameters, trial.seed)["memory"].encoders[:, 0]
    groups = {"preferred_hz": (along > 0.3) & (along < 0.6), "nonpreferred_hz": along <= 0.3}
    for name, group in groups.items():
        assert arrays[name][-10:].mean() == pytest.approx(hz[group].mean(), rel=0.05)


def test_a_missed_cue_leaves_nothing_to_remember():
    missed = read_out(delay_ms=2000, misperception=1).values
    assert not missed["perceived"]
    assert missed["magnitude_2s"] < 0.2
    assert "decoded_4s" not in missed
    share = np.mean([not is_perceived(Integrator(), seed) for seed in range(2000)])
    assert share == pytest.approx(0.1, abs=0.025)


def test_conditions_share_their_network_and_its_decoders():
    ensemble.cache_clear()
    read_out(**SHORT)
    solved = ensemble.cache_info().misses
    read_out(**SHORT, **GUANFACINE, refit_readout=False)
    assert ensemble.cache_info().misses == solved == 4
    read_out(**SHORT, **GUANFACINE)
    assert ensemble.cache_info().misses == solved + 1


def test_refitting_changes_the_report_and_not_the_response():
    refitted, kept = (
        read_out(**SHORT, gain_factor=1.2, refit_readout=refit).arrays for refit in (True, False)
    )
    np.testing.assert_array_equal(refitted["accuracy"], kept["accuracy"])
    assert np.all(refitted["decoded"][10:] < kept["decoded"][10:])


def test_every_drug_can_follow_a_time_course(tmp_path):
    doses = {"recurrent_gain": 0.9, "injected_current": -2, "gain_factor": 0.8, "bias_factor": 1.3}
    lines = [
        f"{key}.{key} = {{ times_ms = [1000], values = [{value}] }}" for key, value in doses.items()
    ]
    file = tmp_path / "courses.toml"
    file.write_text("\n".join(["record.spikes = false", "[conditions]", "control = {}", *lines]))
    run = wmnest.run("guanfacine", file, set=SHORT, out=tmp_path / "run", quiet=True)
    control, *drugged = run.stack("decoded")
    assert len(drugged) == len(doses)
    for decoded in drugged:
        np.testing.assert_array_equal(decoded[:20], control[:20])
        assert decoded[-3:].mean() < control[-3:].mean() - 0.1


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"cue": 0}, "cue must have a sign"),
        ({"delay_ms": 2010}, "multiple of 50 ms"),
        ({"t_ref_ms": 3}, "below the 333.333 Hz"),
        ({"peak_rate_low_hz": 450}, "at least peak_rate_low_hz"),
    ],
)
def test_impossible_values_are_refused(values, message):
    with pytest.raises(ValidationError, match=message):
        Integrator(**values)

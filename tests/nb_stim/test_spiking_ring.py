"""The spiking ring against the values of an independent simulation, and its inputs."""

import numpy as np
import pytest
from pydantic import ValidationError

from wmnest import engine
from wmnest.models.mahrach_2024 import SPIKING_SIZES, RateRing, SpikingRing, spiking_circuit
from wmnest.protocols.nb_stim.tasks import SPIKING
from wmnest.runs import Trial


def read_out(p):
    trial = Trial(p, 0, 1)
    activity = engine.simulate(SPIKING.circuit(trial), SPIKING.probes(trial), seed=trial.seed)
    return SPIKING.read_out(trial, activity).values


def tiny(**changes):
    return SpikingRing(**SPIKING_SIZES["tiny"], **changes)


@pytest.mark.parametrize(
    ("j_e0", "rate_e", "rate_i", "tuning", "tuning_sd"),
    [(1.95, 3.82, 7.55, 1.07, 0.04), (2.24, 6.20, 9.42, 0.67, 0.07)],
)
def test_a_full_size_trial(j_e0, rate_e, rate_i, tuning, tuning_sd):
    values = read_out(SpikingRing(j_e0=j_e0, cue_deg=135))
    assert values["rate_e_hz"] == pytest.approx(rate_e, rel=0.12)
    assert values["rate_i_hz"] == pytest.approx(rate_i, rel=0.12)
    assert values["tuning"] == pytest.approx(tuning, abs=3 * tuning_sd)
    assert values["baseline_tuning"] < 0.25
    assert values["baseline_e_hz"] < rate_e / 3
    assert abs(values["error_deg"]) < 21


def test_printed_inhibition_leaves_no_bump():
    assert read_out(tiny(j_ie=6.25, stop_ms=2500))["rate_e_hz"] < 0.5


@pytest.mark.parametrize("task", ["first", "second"])
def test_the_cue_wins_against_a_weak_distractor(task):
    p = tiny(task=task, cue_deg=90, distractor_deg=270, distractor_sd=0, start_ms=0, stop_ms=3500)
    values = read_out(p)
    assert values["distractor_strength"] == 0.05
    assert values["tuning"] > 0.7
    assert abs(values["error_deg"]) < 25


def test_weights_and_drives_at_full_size():
    circuit = spiking_circuit(SpikingRing(excitation_gain=2, inhibition_gain=0.8), 1, 1)
    weights = {p.source + p.target: p.weight for p in circuit.projections}
    expected = {"EE": 2 * 1.485, "EI": 2 * 0.2210, "IE": 0.8 * 1.605, "II": 0.8 * 2.404}
    assert weights == pytest.approx(expected, rel=1e-3)
    assert [p.source + p.target for p in circuit.projections if p.payload] == ["EE"]
    drives = [population.parameters["I_e"] for population in circuit.populations]
    assert drives == pytest.approx([2.206, 1.923], rel=1e-3)


def shared_input(p, trial_seed):
    """The cosine and sine parts of the correlated input to E, in units of their amplitude."""
    currents = [c for c in spiking_circuit(p, 1, trial_seed).inputs if c.target == "E"][-2:]
    return lambda time_ms: np.array([c.course.at(time_ms) for c in currents]) / (0.02 * p.sigma_e0)


def test_the_random_walk_gains_a_variance_of_5_per_ms_and_restarts_after_the_cue():
    walk = shared_input(tiny(), 1)(np.arange(-1000.0, 5000.0))
    assert not walk[:, [0, 2500]].any()
    assert walk[:, 2499].all()
    assert np.diff(walk[:, 2500:]).var() == pytest.approx(5, rel=0.06)


def test_the_white_input_has_a_fresh_phase_in_every_step():
    cosine, sine = shared_input(tiny(correlated_input="white", correlation_gain=0.5), 1)(
        np.arange(5000) / 10 + 0.05
    )
    np.testing.assert_allclose(np.hypot(cosine, sine), 0.5)
    assert abs(np.corrcoef(cosine[1:], cosine[:-1])[0, 1]) < 0.05


def test_a_run_has_one_network_and_each_trial_its_own_noise():
    first, second, other_run = (
        SPIKING.circuit(Trial(tiny(), number, seed)) for number, seed in [(0, 1), (1, 1), (0, 2)]
    )
    assert first.projections[0].wiring == second.projections[0].wiring
    assert first.projections[0].wiring != other_run.projections[0].wiring
    assert len({projection.wiring.seed for projection in first.projections}) == 4
    assert not np.array_equal(first.inputs[-1].course.values, second.inputs[-1].course.values)


@pytest.mark.parametrize(
    ("ring", "changes", "cause"),
    [
        (SpikingRing, {"neurons": 5000}, "inputs may be at most 2500"),
        (SpikingRing, {"tau_nmda_e": 20}, "tau_e and tau_nmda_e must differ"),
        (SpikingRing, {"v_reset": -50}, "v_reset must be below"),
        (SpikingRing, {"delay_ms": 0.25}, "delay_ms = 0.25 is off the time grid"),
        (SpikingRing, {"window_ms": 7000}, "window_ms must not be longer"),
        (SpikingRing, {"stop_ms": 1500}, "stop_ms must be after first_ms"),
        (RateRing, {"stop_ms": 2800, "distractor_deg": 0}, "stop_ms must be after second_ms"),
        (RateRing, {"second_ms": 950, "task": "second"}, "second_ms must not be before"),
        (RateRing, {"first_ms": 500}, "start_ms must be before first_ms"),
        (RateRing, {"stimulus_ms": 10.5}, "stimulus_ms = 10.5 is off the time grid"),
        (RateRing, {"neurons": 20_000, "heterogeneity": 0.1}, "at most 10000"),
    ],
)
def test_values_that_do_not_fit_together_are_refused(ring, changes, cause):
    with pytest.raises(ValidationError, match=cause):
        ring(**changes)

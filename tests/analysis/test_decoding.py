import numpy as np
import pytest

from wmnest.analysis.correlations import noise_correlations
from wmnest.analysis.decoding import decode, shuffle_trials

PLACES = np.arange(200) * 1.8
CUES = np.arange(240) % 8 * 45.0
METHODS = ["linear", "vector", "logistic"]


def ring_counts(wander_deg, seed=11):
    rng = np.random.default_rng(seed)
    bump = CUES + rng.normal(0, wander_deg, CUES.size)
    return rng.poisson(10 + 8 * np.cos(np.radians(PLACES - bump[:, None])))


@pytest.mark.parametrize("method", METHODS)
def test_tuned_neurons_are_decoded_despite_silent_ones(method):
    counts = np.column_stack([ring_counts(0), np.zeros((CUES.size, 20))])
    assert decode(counts, CUES - 360, method=method).accuracy == 1


@pytest.mark.parametrize("method", METHODS)
def test_noise_is_decoded_at_chance_so_no_trial_leaks_into_training(method):
    noise = np.random.default_rng(12).poisson(5, (CUES.size, 400))
    # Chance is 1/8, with a binomial SD of 0.02.
    assert decode(noise, CUES, method=method).accuracy == pytest.approx(0.125, abs=0.07)


def test_the_population_vector_reaches_its_closed_form():
    # Poisson noise across the vector has variance N r0 / 2, against a length of N r1 / 2.
    expected = np.degrees(np.sqrt(200 * 10 / 2) / (200 * 8 / 2))
    error = decode(ring_counts(0), CUES, method="vector").rms_error_deg
    assert error == pytest.approx(expected, rel=0.15)


def test_a_wandering_bump_limits_the_simultaneous_population_alone():
    counts = ring_counts(15)
    assert decode(counts, CUES).rms_error_deg == pytest.approx(15, rel=0.15)
    assert decode(counts, CUES, shuffled=True).rms_error_deg < 5


def test_shuffling_keeps_each_neurons_counts_and_removes_correlations():
    counts = ring_counts(30)
    shuffled = shuffle_trials(counts, CUES)
    assert (np.sort(shuffled[::8], axis=0) == np.sort(counts[::8], axis=0)).all()
    assert np.diagonal(noise_correlations(counts, CUES), 1).mean() > 0.3
    assert abs(np.diagonal(noise_correlations(shuffled, CUES), 1).mean()) < 0.02


def test_cues_with_one_trial_are_not_tested():
    result = decode(ring_counts(0)[:12], CUES[:12])
    assert np.isnan(result.correct).tolist() == [False] * 4 + [True] * 4 + [False] * 4
    assert np.isnan(decode(ring_counts(0)[:1], CUES[:1]).accuracy)


@pytest.mark.parametrize("method", METHODS)
def test_a_silent_population_does_no_better_than_chance(method):
    assert decode(np.zeros((16, 5)), CUES[:16], method=method).accuracy <= 0.125

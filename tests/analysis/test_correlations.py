import numpy as np
import pytest

from wmnest.analysis import correlations

PLACES = np.radians(np.arange(48) * 7.5)
CUES = np.arange(4000) % 8 * 45.0


@pytest.fixture(scope="module")
def counts():
    """Strongly tuned neurons whose noise correlation is 0.3 cos(distance)."""
    rng = np.random.default_rng(10)
    shared = rng.normal(size=(CUES.size, 2)) @ [np.cos(PLACES), np.sin(PLACES)]
    noise = np.sqrt(0.3) * shared + np.sqrt(0.7) * rng.normal(size=shared.shape)
    return 20 + 10 * np.cos(PLACES - np.radians(CUES)[:, None]) + noise


def test_the_profile_recovers_the_shared_noise_and_not_the_tuning(counts):
    profile = correlations.correlation_by_distance(counts, CUES, bins=24)
    expected = 0.3 * np.cos(np.radians(profile.distance_deg - 3.75))
    assert profile.correlation[1:] == pytest.approx(expected[1:], abs=0.02)
    assert (profile.pairs[0], profile.pairs.sum(), profile.excluded) == (0, 48 * 47 / 2, 0)


def test_working_in_pieces_changes_nothing(counts, monkeypatch):
    whole = correlations.correlation_by_distance(counts, CUES)
    monkeypatch.setattr(correlations, "_PAIRS_AT_ONCE", 250)
    pieces = correlations.correlation_by_distance(counts, CUES)
    assert pieces.correlation == pytest.approx(whole.correlation)


def test_one_cue_gives_pearsons_matrix(counts):
    assert correlations.noise_correlations(counts[::8], 0) == pytest.approx(
        np.corrcoef(counts[::8].T)
    )


def test_silent_neurons_are_counted_out_and_distances_wrap(counts):
    three = np.column_stack([counts[:, 0], counts[:, 0], np.zeros(CUES.size)])
    profile = correlations.correlation_by_distance(three, CUES, angle_deg=[355, 5, 90], bins=2)
    assert profile.correlation == pytest.approx([1, np.nan], nan_ok=True)
    assert profile.excluded == 1


@pytest.mark.parametrize("trials", [1, 8, 9])
def test_too_few_repeats_give_nan(counts, trials):
    assert np.isnan(correlations.noise_correlations(counts[:trials], CUES[:trials])).all()
    assert correlations.correlation_by_distance(counts[:trials], CUES[:trials]).excluded == 48

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from wmnest import analysis

CUES = np.array([0, 0, 0, 180, 180, 180, 180])
RESPONSES = np.array([358, 2, 6, 185, 189, np.nan, 20])


def test_bias_and_spread_worked_by_hand():
    assert analysis.response_bias(RESPONSES, CUES, cut_deg=30) == pytest.approx(4)
    assert analysis.response_deviations(RESPONSES, CUES, cut_deg=30) == pytest.approx(
        [-4, 0, 4, -2, 2, np.nan, np.nan], nan_ok=True
    )
    assert analysis.response_spread(RESPONSES, CUES, cut_deg=30) == pytest.approx(np.sqrt(40 / 3))


@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(st.floats(-720, 720), st.floats(-180, 180))
def test_spread_is_blind_to_turning_the_ring_and_to_drift(turn, drift):
    responses = np.array([358, 2, 6, 185, 189]) + turn + drift
    assert analysis.response_spread(responses, CUES[:5] + turn) == pytest.approx(np.sqrt(40 / 3))


def test_groups_have_their_own_means():
    spread = analysis.response_spread([9, 11, 349, 351], 0, groups=["a", "a", "b", "b"])
    assert spread == pytest.approx(np.sqrt(2))


def test_too_few_trials_give_nan():
    assert np.isnan(analysis.response_spread([3, 50], [0, 45]))
    assert np.isnan(analysis.spread_interval([], [])).all()
    assert np.isnan(analysis.response_bias([90], [0], cut_deg=30))


def test_attraction_is_positive_on_either_side_and_across_the_seam():
    trials = [355, 5, 170, 3, 3], [0, 350, 180, 0, 0], [315, 35, 225, 0, np.nan]
    assert analysis.distractor_shifts(*trials) == pytest.approx(
        [5, 15, -10, np.nan, np.nan], nan_ok=True
    )
    assert analysis.distractor_bias(*trials, cut_deg=12) == pytest.approx(-2.5)


def test_the_spreads_interval_is_close_to_chi_squared_for_normal_errors():
    cues = np.arange(800) % 8 * 45.0
    spread = analysis.spread_interval(cues + np.random.default_rng(5).normal(4, 6, 800), cues)
    exact = spread.value * np.sqrt(792 / stats.chi2.ppf([0.975, 0.025], 792))
    assert (spread.low, spread.high) == pytest.approx(exact, rel=0.01)
    assert spread.low < 6 < spread.high

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from wmnest.analysis import circular_mean, circular_sd, wrap, wrap_positive


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(-1e4, 1e4))
def test_wrapping_keeps_the_direction_and_lands_in_range(angle):
    assert -180 <= wrap(angle) < 180
    assert 0 <= wrap_positive(angle) < 360
    for wrapped in (wrap(angle), wrap_positive(angle)):
        assert np.exp(1j * np.radians(wrapped)) == pytest.approx(np.exp(1j * np.radians(angle)))


def test_mean_and_sd_agree_with_scipy_across_the_seam():
    angles = np.random.default_rng(1).normal(355, 30, (3, 50)) % 360
    assert circular_mean(angles, axis=1) == pytest.approx(stats.circmean(angles, 360, axis=1))
    assert circular_sd(angles, axis=1) == pytest.approx(stats.circstd(angles, 360, axis=1))


def test_missing_angles_are_left_out():
    assert circular_mean([350, np.nan, 20]) == pytest.approx(5)
    assert circular_sd([40, np.nan]) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("angles", [[], [np.nan], [0, 180], [10, 130, 250]])
def test_no_direction_gives_nan(angles):
    assert np.isnan(circular_mean(angles))

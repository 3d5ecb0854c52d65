import numpy as np
import pytest
from scipy import stats

from wmnest.analysis import bootstrap_interval, wilson_interval


def difference(first, second):
    return second.mean() - first.mean()


@pytest.mark.parametrize("paired", [False, True])
def test_the_bootstrap_agrees_with_students_interval(paired):
    rng = np.random.default_rng(6)
    off = rng.normal(0, 5, 300)
    on = off + rng.normal(1, 1, 300)
    low, high = (stats.ttest_rel if paired else stats.ttest_ind)(on, off).confidence_interval()
    ours = bootstrap_interval(difference, off, on, paired=paired)
    # 2,000 resamples place an end within 1.5 % of the width.
    assert ours == pytest.approx(((low + high) / 2, low, high), abs=0.06 * (high - low))
    assert ours == bootstrap_interval(difference, off, on, paired=paired)


def test_tables_are_resampled_by_whole_rows():
    table = np.arange(20.0)[:, None] + [0, 7]
    assert bootstrap_interval(lambda rows: np.diff(rows).mean(), table) == (7, 7, 7)


def test_one_trial_has_a_value_but_no_limits():
    assert bootstrap_interval(np.mean, [3]) == pytest.approx((3, np.nan, np.nan), nan_ok=True)
    assert np.isnan(wilson_interval(0, 0)).all()


@pytest.mark.parametrize(("successes", "trials"), [(0, 10), (376, 400), (1, 1)])
def test_wilsons_closed_form(successes, trials):
    z = stats.norm.ppf(0.975)
    centre = (successes + z**2 / 2) / (trials + z**2)
    half = z / (trials + z**2) * np.sqrt(successes * (trials - successes) / trials + z**2 / 4)
    expected = successes / trials, centre - half, centre + half
    assert wilson_interval(successes, trials) == pytest.approx(expected)


def test_an_interval_prints_with_its_limits():
    assert f"{wilson_interval(376, 400):.1%}" == "94.0% [91.2%, 95.9%]"


def test_impossible_requests_are_refused():
    with pytest.raises(ValueError, match="equally long"):
        bootstrap_interval(difference, [1, 2], [1, 2, 3], paired=True)
    with pytest.raises(ValueError, match="5 successes in 4"):
        wilson_interval(5, 4)
    with pytest.raises(ValueError, match="not 95"):
        wilson_interval(1, 4, confidence=95)

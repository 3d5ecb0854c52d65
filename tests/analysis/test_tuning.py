import numpy as np
import pytest
from scipy import stats

from wmnest import analysis

PLACES = np.arange(512) * 360 / 512


def bell(distance_deg, sigma=25):
    return 2 + 20 * np.exp(-0.5 * (((distance_deg + 180) % 360 - 180) / sigma) ** 2)


def test_wandering_reports_widen_the_curve_about_the_cue_but_not_about_the_report():
    rng = np.random.default_rng(4)
    cues = np.arange(800) % 8 * 45.0
    reports = (cues + rng.normal(0, 20, cues.size)) % 360
    counts = rng.poisson(bell(PLACES - reports[:, None]))
    by_report = analysis.fit_gaussian(*analysis.population_tuning(counts, reports, bins=64)[:2])
    by_cue = analysis.fit_gaussian(*analysis.population_tuning(counts, cues, bins=64)[:2])
    assert (by_report.baseline, by_report.amplitude) == pytest.approx((2, 20), rel=0.02)
    assert (by_report.centre_deg, by_report.sigma_deg) == pytest.approx((0, 25), abs=0.3)
    assert by_cue.sigma_deg == pytest.approx(np.hypot(25, 20), abs=1.2)


def test_one_trial_gives_a_symmetric_curve_without_an_error():
    curve = analysis.population_tuning(bell(PLACES - 315), 315)
    assert curve.angle_deg[curve.rate.argmax()] == 0
    assert curve.rate[1:] == pytest.approx(curve.rate[:0:-1])
    assert np.isnan(curve.sem).all()


def test_trials_without_a_report_are_left_out():
    curve = analysis.population_tuning([[1] * 8, [3] * 8, [99] * 8], [0, 90, np.nan], bins=4)
    assert (curve.rate.tolist(), curve.sem.tolist()) == ([2] * 4, [1] * 4)


def test_single_neurons_by_cue_and_by_binned_report():
    rates = np.array([[1, 0], [3, 0], [8, 0], [5, 0]])
    curve = analysis.neuron_tuning(rates, [0, 360, -360, 90])
    assert (curve.angle_deg.tolist(), curve.rate.tolist()) == ([0, 90], [[4, 5], [0, 0]])
    assert curve.sem[0] == pytest.approx([stats.sem([1, 3, 8]), np.nan], nan_ok=True)
    binned = analysis.neuron_tuning(rates, [350, 10, np.nan, 100], bins=4)
    assert (binned.angle_deg.tolist(), binned.rate[0].tolist()) == ([0, 90], [2, 5])


@pytest.mark.parametrize(("centre", "sigma"), [(0, 9), (175, 30), (-178, 60)])
def test_the_gaussian_fit_finds_peaks_on_the_seam(centre, sigma):
    angles = np.arange(0, 360, 11.25)
    fit = analysis.fit_gaussian(angles, bell(angles - centre, sigma))
    assert (fit.centre_deg, fit.sigma_deg) == pytest.approx((centre, sigma), abs=1e-3)
    assert fit(centre + fit.fwhm_deg / 2) == pytest.approx(12, abs=1e-3)


@pytest.mark.parametrize("held", [None, -10])
@pytest.mark.parametrize("kappa", [0.5, 4, 20])
def test_the_von_mises_fit_recovers_scipys_density(kappa, held):
    angles = np.arange(0, 360, 15.0)
    rate = 1 + stats.vonmises.pdf(np.radians(angles), kappa, loc=np.radians(350))
    fit = analysis.fit_von_mises(angles, rate, centre_deg=held)
    assert (fit.baseline, fit.centre_deg, fit.kappa) == pytest.approx((1, -10, kappa), rel=1e-3)
    assert fit(-10 + fit.fwhm_deg / 2) == pytest.approx((fit(-10) + fit(170)) / 2)


@pytest.mark.parametrize("fit", [analysis.fit_gaussian, analysis.fit_von_mises])
def test_silent_or_short_curves_have_no_width(fit):
    silent = fit(np.arange(8) * 45, np.zeros(8))
    assert silent.amplitude == 0
    assert np.isnan([silent.fwhm_deg, fit([0, 90], [1, 2]).fwhm_deg]).all()

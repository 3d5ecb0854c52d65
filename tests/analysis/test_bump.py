import numpy as np
import pytest

from wmnest import analysis

ANGLES = np.arange(360.0)


@pytest.mark.parametrize("centre", [0.25, 90, 359.5])
def test_moments_of_a_cosine(centre):
    moments = analysis.fourier_moments(4 + 3 * np.cos(np.radians(ANGLES - centre)))
    assert tuple(moments) == pytest.approx((4, 3, centre))
    assert (moments.tuning, moments.modulus) == pytest.approx((0.75, 0.375))


def test_silent_and_flat_rings_point_nowhere():
    moments = analysis.fourier_moments([np.zeros(360), np.ones(360)])
    assert np.isnan(moments.angle_deg).all()
    assert moments.tuning == pytest.approx([np.nan, 0], nan_ok=True)


def test_recorded_neurons_bring_their_own_angles():
    assert analysis.fourier_moments([2, 2, 0], [340, 40, 180]).angle_deg == pytest.approx(10)


def test_the_trajectory_follows_a_bump_across_the_seam():
    rng = np.random.default_rng(2)
    time_ms = rng.uniform(0, 1000, 40_000)
    neuron = np.round(340 + 0.04 * time_ms + rng.normal(0, 20, time_ms.size)).astype(int) % 360
    edges = analysis.bin_edges(0, 1100, 100)
    path = analysis.bump_trajectory(neuron, time_ms, 360, edges)
    # 4,000 spikes a bin place the bump within 20 / sqrt(4000) = 0.3 degrees.
    assert np.abs(analysis.wrap(path.angle_deg[:10] - (342 + 4 * np.arange(10)))).max() < 1.3
    assert np.isnan(path.angle_deg[10])
    dense = analysis.fourier_moments(10 * analysis.binned_counts(neuron, time_ms, 360, edges))
    assert np.array(path) == pytest.approx(np.array(dense), nan_ok=True)


def test_diffusivity_of_a_random_walk_ignores_each_cues_drift():
    rng = np.random.default_rng(3)
    cues = np.arange(4000) % 8 * 45.0
    walk = rng.normal(0, np.sqrt(50 * 0.1), (4000, 35)).sum(axis=1)
    endpoints = (cues + 30 * np.sin(np.radians(cues)) + walk) % 360
    # The variance of 4,000 samples has a relative error of 2.2 %.
    assert analysis.diffusivity(endpoints, cues, 3500) == pytest.approx(50, rel=0.08)
    assert np.isnan(analysis.diffusivity([10], [0], 3500))

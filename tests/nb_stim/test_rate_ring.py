"""The rate ring against a NumPy oracle, and against an independent simulation's statistics."""

import numpy as np
import pytest
from scipy.special import erf, ndtri

from wmnest import engine
from wmnest.analysis import diffusivity, fourier_moments, wrap
from wmnest.circuit import LowRank, StateProbe
from wmnest.models.mahrach_2024 import RateRing, rate_circuit
from wmnest.models.mahrach_2024.task import distractor_strength

SHORT = {"start_ms": 0, "first_ms": 50, "stimulus_ms": 100, "second_ms": 250, "stop_ms": 500}


def simulate(p, every_ms=10, network_seed=1, seed=1):
    probes = {"r": StateProbe("R", "rate", every_ms)}
    circuit = rate_circuit(p, network_seed, 1)
    return engine.simulate(circuit, probes, seed=seed).traces["r"].values


def oracle(p, frozen=0.0):
    """Eqs 1 to 8 without noise, with the paper's numbers, sampled every 10 ms."""
    theta = 2 * np.pi * np.arange(p.neurons) / p.neurons
    coupling = (-2.75 + 2.2 * np.cos(theta[:, None] - theta)) / p.neurons + frozen
    shown = [
        (1.0, p.cue_deg),
        (0.0 if p.distractor_deg is None else p.distractor_mean, p.distractor_deg or 0),
    ]
    onsets = (50, 250) if p.task == "first" else (250, 50)
    decay = np.exp(-1 / 20)
    gain = 1 - decay if p.integration == "exact" else 1 / 20
    rates, samples = np.zeros(p.neurons), []
    for t in range(500):
        total = coupling @ rates + p.i0 * (t >= 50)
        for onset, (strength, place) in zip(onsets, shown, strict=True):
            total += (onset <= t < onset + 100) * strength * (1 + np.cos(theta - np.radians(place)))
        response = total.clip(0) if p.transfer == "linear" else 7.5 * (1 + erf(total / 2**0.5))
        rates = decay * rates + gain * response
        samples.append(rates)
    return np.array(samples[9::10])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"i0": 30, "neurons": 1000},
        {"transfer": "linear", "i0": 30},
        {"integration": "exact"},
        {"distractor_deg": 160, "distractor_mean": 0.4},
        {"distractor_deg": 160, "distractor_mean": 0.4, "task": "second"},
    ],
    ids=str,
)
def test_noise_free_ring_follows_the_oracle(changes):
    p = RateRing(
        **{**SHORT, "noise": 0, "distractor_sd": 0, "cue_deg": 70, "neurons": 200, **changes}
    )
    expected = oracle(p)
    assert expected[-1].max() > 10
    np.testing.assert_allclose(simulate(p), expected, atol=0.01)


def test_heterogeneous_ring_follows_the_oracle():
    p = RateRing(**SHORT, noise=0, cue_deg=70, neurons=200, heterogeneity=0.1)
    normal = rate_circuit(p, 1, 1).projections[1].wiring.matrix
    assert (normal.mean(), normal.std()) == pytest.approx((0, 1), abs=0.02)
    np.testing.assert_allclose(simulate(p), oracle(p, 0.1 * normal / 200**0.5), atol=0.01)


@pytest.mark.parametrize("kind", ["normal", "binary"])
def test_frozen_noise_has_zero_mean_and_unit_variance(kind):
    """After one step all rates are equal, so the second step's input shows each row's sum."""
    timeline = {"start_ms": 0, "first_ms": 10, "stimulus_ms": 1, "stop_ms": 20}
    p = RateRing(**timeline, noise=0, j0=0, j1=0, heterogeneity=0.5, frozen_noise=kind)
    first, second = simulate(p, every_ms=1)[:2].astype(float)
    total = ndtri((second - np.exp(-1 / 20) * first) * 20 / 15)
    row_sums = total / (0.5 * first)
    assert (row_sums.mean(), row_sums.std()) == pytest.approx((0, 1), abs=0.1)


def test_networks_differ_by_number_and_by_seed():
    def ring(network, network_seed):
        p = RateRing(**SHORT, noise=0, neurons=100, heterogeneity=0.25, network=network)
        return simulate(p, network_seed=network_seed)[-1]

    assert np.array_equal(ring(0, 1), ring(0, 1))
    assert not np.allclose(ring(0, 1), ring(1, 1), atol=1)
    assert not np.allclose(ring(0, 1), ring(0, 2), atol=1)


def test_homogeneous_ring_never_holds_a_square_matrix():
    (projection,) = rate_circuit(RateRing(), 1, 1).projections
    assert isinstance(projection.wiring, LowRank)
    assert projection.wiring.rank == 3


def test_distractor_strength_is_a_rectified_gaussian():
    p = RateRing(distractor_deg=90)
    strengths = np.array([distractor_strength(p, seed) for seed in range(2000)])
    # For max(0, N(0.05, 0.75²)); the tolerances are three standard errors.
    assert (strengths == 0).mean() == pytest.approx(0.473, abs=0.034)
    assert strengths.mean() == pytest.approx(0.325, abs=0.031)


@pytest.mark.parametrize(
    ("i0", "rate", "tuning", "diffusion"), [(10, 4.76, 0.715, 49.7), (30, 9.96, 0.478, 28.0)]
)
def test_statistics_match_an_independent_simulation(i0, rate, tuning, diffusion):
    p = RateRing(i0=i0, cue_deg=350)
    bumps = fourier_moments([simulate(p, every_ms=4100, seed=seed)[0] for seed in range(40)])
    assert bumps.f0.mean() == pytest.approx(rate, abs=0.03)
    assert bumps.tuning.mean() == pytest.approx(tuning, abs=0.02)
    # A variance from 40 trials scatters by 23 %.
    assert 0.5 < diffusivity(bumps.angle_deg, 350, 3500) / diffusion < 1.7
    assert abs(wrap(bumps.angle_deg - 350).mean()) < 6.5

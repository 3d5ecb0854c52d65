"""The read-outs of activity with a known answer."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wmnest.analysis import fourier_moments, wrap
from wmnest.circuit import Activity, Spikes, Trace, ring_angles
from wmnest.models.mahrach_2024 import RateRing, SpikingRing
from wmnest.protocols.nb_stim.tasks import RATE, SPIKING
from wmnest.runs import Trial

RING = SpikingRing(neurons=1000, inputs=100, cue_deg=350)


def spikes(*volleys):
    """From pairs of a time and each neuron's number of spikes."""
    neurons = [np.repeat(np.arange(len(counts)), counts) for _, counts in volleys]
    times = [np.full(len(each), time) for each, (time, _) in zip(neurons, volleys, strict=True)]
    return Spikes(np.concatenate(neurons), np.concatenate(times))


def read_spikes(excitatory, inhibitory):
    activity = Activity({"E": excitatory, "I": inhibitory}, {}, "ok", 5000.0)
    return SPIKING.read_out(Trial(RING, 0, 1), activity)


def test_spikes_are_read_in_their_windows():
    bump = np.rint(200 + 100 * np.cos(np.radians(ring_angles(800) - 18))).astype(int)
    flat = np.ones(800, int)
    readout = read_spikes(
        spikes((0.0, 9 * flat), (1000.0, 2 * flat), (4750.0, 9 * flat), (5000.0, bump)),
        spikes((4000.0, flat[:200]), (4900.0, 3 * flat[:200])),
    )
    expected = {
        "response_deg": 18,
        "error_deg": 28,
        "tuning": 0.5,
        "rate_e_hz": 800,
        "rate_i_hz": 12,
        "baseline_e_hz": 2,
        "baseline_tuning": 0,
    }
    assert readout.values == pytest.approx(expected, rel=1e-3, abs=1e-3)
    assert np.array_equal(readout.arrays["counts"], bump)
    assert readout.arrays["profile"].argmax() == 2
    assert readout.arrays["activity"].mean(axis=1)[[9, 47, 49]] == pytest.approx([20, 90, 2000])


def test_a_silent_ring_gives_no_response():
    silence = spikes((0.0, np.zeros(1, int)))
    values = read_spikes(silence, silence).values
    assert values["rate_e_hz"] == 0
    assert np.isnan([values["response_deg"], values["tuning"]]).all()


@settings(max_examples=25)
@given(st.integers(40, 1100), st.floats(0, 360), st.floats(0.1, 1))
def test_rates_are_read_at_the_end(size, place, depth):
    rates = 6 * (1 + depth * np.cos(np.radians(ring_angles(size) - place)))
    traces = {
        "course": Trace(np.array([1000.0, 1100.0]), np.arange(size), np.ones((2, size))),
        "end": Trace(np.array([5000.0]), np.arange(size), rates[None]),
    }
    readout = RATE.read_out(Trial(RateRing(neurons=size), 0, 1), Activity({}, traces, "ok", 5000.0))
    assert (readout.values["rate_hz"], readout.values["tuning"]) == pytest.approx((6, depth))
    assert abs(wrap(readout.values["response_deg"] - place)) < 1e-6
    # Sectors hold whole neurons, so the profile may be turned by one.
    assert abs(wrap(fourier_moments(readout.arrays["profile"]).angle_deg - place)) < 360 / size
    assert readout.arrays["edges_ms"].tolist() == [950, 1050, 1150]

"""The read-out, on spikes with a known answer."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wmnest.analysis import wrap
from wmnest.circuit import Activity, Spikes
from wmnest.models.cano_colino_2013 import SerotoninRing
from wmnest.protocols.serotonin.task import read_out
from wmnest.runs import Trial


def bump(place_deg, start_ms, stop_ms, half_width=32):
    """The cells around a place, each firing at 20 Hz."""
    cells = (round(place_deg / 360 * 1024) + np.arange(-half_width, half_width + 1)) % 1024
    times = np.arange(start_ms + 50, stop_ms + 1, 50.0)
    return np.tile(cells, len(times)), np.repeat(times, len(cells))


def read(*bumps, **values):
    silence = np.empty(0, int), np.empty(0)
    spikes = Spikes(*map(np.concatenate, zip(silence, *bumps, strict=True)))
    activity = Activity({"E": spikes, "I": Spikes(*silence)}, {}, "ok", 6250.0)
    return read_out(Trial(SerotoninRing(**values), 0, 1), activity)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(cue=st.floats(-360, 360), cell=st.integers(0, 1023))
def test_a_bump_is_correct_near_the_cue_and_emergent_elsewhere(cue, cell):
    place = 360 * cell / 1024
    values = read(bump(place, 3250, 6250), cue_deg=cue).values
    assert wrap(values["response_deg"] - place) == pytest.approx(0, abs=1e-6)
    assert values["confidence"] == pytest.approx(np.sinc(65 / 1024), abs=1e-4)
    if not np.isclose(miss := abs(wrap(place - cue)), 22.5):
        assert values["outcome"] == ("correct" if miss < 22.5 else "emergent")


def test_a_bump_that_fades_is_correct_only_at_shorter_delays():
    values = read(bump(0, 3250, 5250), bump(180, 5250, 6250, half_width=400)).values
    assert values["outcome"] == "decaying" and values["confidence"] < 0.3
    assert [values[f"correct_{seconds}s"] for seconds in (1, 2, 3)] == [True, True, False]


def test_silence_and_stray_spikes_are_no_bump():
    silent, stray = read().values, read(bump(180, 6000, 6250, half_width=1)).values
    assert np.isnan(silent["response_deg"]) and silent["confidence"] == 0
    assert silent["outcome"] == stray["outcome"] == "decaying"


def test_rates_and_their_windows():
    result = read(bump(180, 500, 2000), bump(0, 3250, 4750))
    assert not result.values["bump_before_cue"] and result.values["delay_e_hz"] == 0
    assert result.values["spontaneous_e_hz"] == pytest.approx(10 * 65 / 1024)
    assert result.arrays["delay_rates"][[0, 512]].tolist() == [10, 0]
    during = (result.arrays["edges_ms"][:-1] >= 3250) & (result.arrays["edges_ms"][1:] <= 4750)
    np.testing.assert_allclose(result.arrays["cued_rate"], during * 20 * 65 / 127, rtol=1e-6)


def test_a_bump_before_the_cue_leaves_no_spontaneous_rate():
    values = read(bump(180, 2000, 3000)).values
    assert values["bump_before_cue"]
    assert np.isnan([values["spontaneous_e_hz"], values["spontaneous_i_hz"]]).all()


@pytest.mark.parametrize(("place", "distracted"), [(0, False), (90, True), (200, False)])
def test_a_trial_is_distracted_if_it_reports_the_distractor(place, distracted):
    assert read(bump(place, 5000, 6250), distractor_deg=90).values["distracted"] is distracted

"""A run stored by the first release, which every later one must open."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wmnest

STORED = Path(__file__).parents[1] / "fixtures" / "format_1"


def test_it_opens():
    run = wmnest.load(STORED)
    assert not run.partial
    pd.testing.assert_frame_equal(run.trials, pd.read_csv(STORED / "trials.csv"))
    assert run.sweep("on") == {"inhibition_gain": [1, 0.8]}
    assert run.parameters(3)["j_e0"] == {"before": 1.95, "times_ms": [300], "values": [2.24]}
    assert (run.sizes(0), run.span_ms(0), run.recorded(1)) == ({"E": 160, "I": 40}, (0, 750), [])
    assert run.trace(0, "I", "V_m").values[0] == pytest.approx([-71.9721, -88.162636])

    # The read-out counted the spikes of the last 250 ms.
    neuron, time_ms = run.spikes(3, "E")
    kept = run.neurons(3, "E")
    assert (len(neuron), len(kept)) == (192, 40)
    counts = np.bincount(neuron[time_ms > 500], minlength=160)
    assert counts[kept].tolist() == run.stack("counts")[3, kept].tolist()
    assert sum(map(len, run.to_neo(3, "E").segments[0].spiketrains)) == 192


def test_its_report_can_be_written(tmp_path):
    copy = shutil.copytree(STORED, tmp_path / "copy", ignore=shutil.ignore_patterns("*.csv"))
    assert "A very small spiking ring" in wmnest.report(copy).read_text()
    pd.testing.assert_frame_equal(*(pd.read_csv(path / "trials.csv") for path in (copy, STORED)))

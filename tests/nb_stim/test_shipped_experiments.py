"""Every shipped experiment runs and draws, on a small ring and a short timeline."""

import json

import pytest

import wmnest
from wmnest.protocols.nb_stim import PROTOCOL
from wmnest.runs import Evidence

BRIEF = {"start_ms": 0, "first_ms": 100, "stimulus_ms": 100, "second_ms": 200, "stop_ms": 600}
SMALL = {
    "spiking": {
        "size": "tiny",
        "set": {
            **BRIEF,
            "neurons": 1250,
            "inputs": 600,
            "dt_ms": 0.5,
            "window_ms": 500,
            "cue_deg": 90,
        },
    },
    "rate": {"set": {**BRIEF, "neurons": 80, "cue_deg": 90, "network": 0}},
}
FILES = sorted(PROTOCOL.experiments.glob("*.toml"))


def summary(run):
    return json.loads((run.path / "summary.json").read_text())


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_experiment_runs_and_draws(file, tmp_path):
    model = "rate" if 'model = "rate"' in file.read_text() else "spiking"
    # The monkeys' task needs ten trials to go once through its stimuli.
    trials = 12 if file.stem.startswith("two_stimuli") else 2
    run = wmnest.run("nb_stim", file.stem, trials=trials, out=tmp_path, quiet=True, **SMALL[model])
    assert len(run.good) == len(run.trials)
    figures = summary(run)["figures"]
    assert figures
    assert all(figure["file"] for figure in figures), figures
    assert not [claim for claim in summary(run)["claims"] if claim["ours"].startswith("Not run")]
    # These trials are too few for the report to call a claim's measure.
    for claim in PROTOCOL.findings[run._plan.report].claims:
        assert isinstance(claim.measure(run), Evidence)


def test_claims_do_not_pool_a_users_sweep(tmp_path):
    options = {"trials": 4, "only": ["sigmoid"], "set": SMALL["rate"]["set"], "quiet": True}
    sweep = {"i0": [10, 20, 30], "noise": [1, 5]}
    claim = summary(wmnest.run("nb_stim", "fig2", sweep=sweep, out=tmp_path, **options))["claims"][
        1
    ]
    assert claim["verdict"] == "too few trials"
    assert "pool" in claim["ours"]


def test_the_drive_follows_a_time_course(tmp_path):
    options = {"trials": 1, "only": ["off"], "quiet": True}
    course = {"i0": {"times_ms": [3000], "values": [30]}}
    run = wmnest.run("nb_stim", "rate", set=course, out=tmp_path, **options)
    rates = run.array(0, "activity").mean(axis=1)
    assert rates[[0, 15, -1]] == pytest.approx([2.17, 4.76, 9.96], abs=0.1)

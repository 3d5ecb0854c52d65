"""Every shipped experiment runs and draws."""

import json

import numpy as np
import pytest

import wmnest
from wmnest.models.duggins_2017.ensembles import steady_rate
from wmnest.models.duggins_2017.network import ensembles
from wmnest.protocols.guanfacine import PROTOCOL
from wmnest.runs import Trial

EXPERIMENTS = sorted(path.stem for path in PROTOCOL.experiments.glob("*.toml"))
# The default keeps the whole delay, and has enough trials for its claims to be measured.
OPTIONS = {"default": {"trials": 8, "set": {}}, "fig10": {"set": {}}}


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_experiment_runs_and_draws(name, tmp_path):
    options = {"trials": 1, "set": {"delay_ms": 200}} | OPTIONS.get(name, {})
    run = wmnest.run("guanfacine", name, size="tiny", out=tmp_path, quiet=True, **options)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert not run.partial
    assert summary["claims"]
    assert not [claim for claim in summary["claims"] if claim["verdict"] == "failed"]
    drawn = list((tmp_path / "figures").glob("*.png"))
    assert len(drawn) == len(summary["figures"]) > 0
    if name == "default":
        check_default(run, summary)
    if name == "fig10":
        check_tuning(run)


def check_default(run, summary):
    readings = {f"{column}_{d}s" for column in ("decoded", "correct") for d in (2, 4, 6, 8)}
    assert {"cue", "perceived", *readings} <= set(run.trials)
    assert run.conditions == ["control", "gfc", "phe"]
    assert (run.trials.groupby("trial")[["cue", "perceived"]].nunique() == 1).all(axis=None)
    assert summary["claims"][0]["verdict"] == "reproduced"


def check_tuning(run):
    for row in run.good.itertuples():
        p = PROTOCOL.tasks["integrator"].parameters(**run.parameters(row))
        memory = ensembles(p, Trial(p, row.trial, 1).seed)["memory"]
        currents = np.outer(run.array(row, "value"), memory.gain) + memory.bias
        expected = 1000 * steady_rate(currents, 20.0, 2.0).mean(axis=1)
        np.testing.assert_allclose(run.array(row, "mean_hz"), expected, atol=0.3)

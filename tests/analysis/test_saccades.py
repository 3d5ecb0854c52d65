from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from wmnest import InputError
from wmnest.analysis import saccades
from wmnest.cli import main
from wmnest.commands.saccades import _write
from wmnest.runs.trial_file import Header, Result

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
WORKBOOK, TIDY = DATA / "StimulationEyeEndPoint2.xlsx", DATA / "saccades_tidy.csv"
needs_data = pytest.mark.skipif(
    not (WORKBOOK.exists() and TIDY.exists()),
    reason="the saccades of Qi et al. 2021 are not in ../shared/data; see docs/saccades.md",
)
SMALL = """monkey,nb_stim,task,s1_deg,s2_deg,latency_ms,x_dva,y_dva
$\\A$,0,first,0,45,200,11,1
$\\A$,0,first,0,45,200,11,2
$\\A$,1,first,0,45,200,11,3
"""


@pytest.fixture(scope="module")
def monkeys():
    return saccades.summarise(saccades.read_saccades(WORKBOOK))


@needs_data
def test_the_workbook_gives_the_papers_values_but_for_three_coefficients(monkeys):
    comparison = saccades.compare_with_paper(monkeys)
    assert comparison.ours.tolist() == pytest.approx(
        [6.086, 5.003, 7.306, 5.489, 44.752, 68.182, -12.190, -12.421, -0.415, -13.43, 5.52],
        abs=0.005,
    )
    assert comparison.verdict.tolist() == ["reproduced"] * 8 + ["not reproduced"] * 3
    assert monkeys.spread.n.tolist() == [1411, 1455, 1212, 1310]
    assert monkeys.regressions.groupby("equation").n.first().tolist() == [4289, 1697, 1697]


@needs_data
def test_performance_and_attraction_agree_with_an_independent_analysis(monkeys):
    distracted = "task == 'first' and distance_deg > 0"
    assert monkeys.performance.query(distracted).correct_percent.tolist() == pytest.approx(
        [91.4, 88.6, 92.2, 95.6, 85.2, 87.1], abs=0.05
    )
    assert monkeys.distraction.query(distracted).attraction_deg.tolist() == pytest.approx(
        [4.32, 4.95, 3.59, 3.51, 3.57, 3.97], abs=0.005
    )


@needs_data
def test_the_tidy_table_holds_the_same_trials(monkeys):
    tidy = saccades.read_saccades(TIDY)
    pd.testing.assert_frame_equal(tidy, monkeys.trials[tidy.columns], atol=1e-4)


def test_a_model_with_known_attraction_and_spread():
    rng = np.random.default_rng(13)
    trial = np.arange(3200)
    cue, on, side = trial % 2 * 180.0, trial // 2 % 2, trial // 4 % 2 * 2 - 1
    distance = np.where(trial // 8 % 2, 90, 45)
    trials = pd.DataFrame(
        {
            "condition": np.where(on, "on", "off"),
            "cue_deg": cue,
            "distractor_deg": cue + side * distance,
            "response_deg": (cue + side * 180 / distance + rng.normal(0, 6 - 2 * on)) % 360,
        }
    )
    summary = saccades.summarise(saccades.from_model(trials))
    # About three standard errors, with 800 trials in a cell.
    assert summary.spread.sd_deg.tolist() == pytest.approx([6, 4], rel=0.06)
    assert summary.distraction.attraction_deg.tolist() == pytest.approx([4, 4, 2, 2], abs=0.65)
    beta = summary.regressions.set_index(["equation", "term"]).beta
    assert beta[20].to_dict() == pytest.approx({"intercept": 36, "NB": 16 - 36}, abs=4.2)
    assert beta[21, "distance"] == pytest.approx(-2, abs=0.8)
    assert summary.levene.p.item() < 1e-10


def test_one_trial_has_a_bias_but_no_spread():
    trial = pd.DataFrame({"condition": ["on", "other"], "cue_deg": 0.0, "response_deg": 355.0})
    summary = saccades.summarise(saccades.from_model(trial))
    assert summary.spread.bias_deg.item() == pytest.approx(-5)
    assert set(saccades.compare_with_paper(summary).verdict) == {"too few trials"}


def responding(condition, trial, parameters):
    response = {"response_deg": parameters["cue_deg"] + (trial // 2 - 1) * 7}
    return Result(Header(condition, trial, "ok", 0.0, 1.0, {}, response, []))


def test_the_command_draws_a_model_beside_the_monkeys(store_run, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("small.csv").write_text(SMALL)
    model = store_run(responding, 6, {"cue_deg": [0.0, 180.0], "distractor_deg": [90.0]})
    assert main(["saccades", "small.csv", "--model", str(model.path)]) == 0
    out = Path("results", "saccades", "1")
    assert capsys.readouterr().out.endswith(f"Figures and tables: {out}\n")
    spread = pd.read_csv(out / "spread.csv").query("source == 'model'")
    assert spread.unbiased_sd_deg.tolist() == [7, 7]
    assert sum(path.read_bytes().startswith(b"\x89PNG") for path in out.iterdir()) == 3


def test_results_are_never_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = _write({"a.csv": b"1"}, None)
    assert _write({"a.csv": b"1"}, None) == first != _write({"a.csv": b"2"}, None)
    with pytest.raises(InputError, match="Choose another --out"):
        _write({"new.csv": b"2", "a.csv": b"2"}, str(first))
    assert {path.name: path.read_bytes() for path in first.iterdir()} == {"a.csv": b"1"}


def test_the_command_refuses_what_it_cannot_analyse(store_run, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("small.csv").write_text(SMALL)
    Path("early.csv").write_text(SMALL.replace("200", "-20"))
    swept = store_run(responding, 1, {"cue_deg": [0.0]}, sweep={"i0": [10, 30]})
    for words, message in [
        (["absent.csv"], "Cannot read absent.csv"),
        (["early.csv"], "no trial with a positive latency"),
        (["small.csv", "--model", str(swept.path)], "sweeps i0"),
    ]:
        assert main(["saccades", *words]) == 2
        assert message in capsys.readouterr().err
    assert not Path("results").exists()

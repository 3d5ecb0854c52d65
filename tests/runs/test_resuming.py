"""Whatever stops a run, the same command ends with the results of an unbroken one."""

import json
import shutil
import signal
import sys
import warnings
from pathlib import Path

import pytest
from runs.support import TOY, TOY_FILE, assert_same_results, toy_command, trial_stamps

import wmnest
from wmnest.runs import RunError


@pytest.fixture
def out(tmp_path):
    return tmp_path / "run"


@pytest.fixture
def continues(command, unbroken, out):
    """Run the default experiment, which must leave alone all files but those named."""

    def check(redone=()):
        before = trial_stamps(out)
        status, _, errors = command("--out", out)
        assert status == 0
        after = trial_stamps(out)
        assert {name for name in before if before[name] != after[name]} == set(redone)
        assert_same_results(out, unbroken.path)
        return errors

    return check


@pytest.mark.parametrize(("stop", "expected"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_after_a_signal(start, command, continues, out, stop, expected):
    # Without a launcher, mpi4py's lack of a library does not matter.
    job = start(toy_command("--out", out), gates=[2], environment={"MPI4PY_LIBMPI": "absent"})
    process = job.waiting(0)
    status, _, errors = command("--out", out)
    assert status == 2
    assert "Another run is writing" in errors

    process.send_signal(stop)
    status, _, errors = job.finish()
    assert status == expected
    assert "Traceback" not in errors
    with pytest.warns(UserWarning, match="partial: it has 4 of 8 trials"):
        run = wmnest.load(out)
    assert run.partial
    assert run.trials.trial.tolist() == [0, 1, 0, 1]
    assert "partial: it has 4 of 8" in wmnest.report(out, TOY).read_text()
    assert json.loads((out / "summary.json").read_text())["partial"]
    assert "4 already done" in continues()


def test_after_a_full_disk(start, command, continues, out):
    command("--out", out, "--trials", 1)
    limited = f"""
import resource, runpy
resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))
runpy.run_path({str(TOY_FILE)!r}, run_name="__main__")
"""
    status, _, errors = start([sys.executable, "-Bc", limited, "--out", out]).finish()
    assert status == 1
    assert "control.00001.h5: File too large" in errors
    assert "Traceback" not in errors
    assert len(trial_stamps(out)) == 2
    continues()


def test_more_trials_and_conditions_are_added_and_none_dropped(command, continues, unbroken, out):
    command("--out", out, "--only", "drug", "--trials", 2)
    assert not wmnest.load(out).partial
    continues()
    assert "other trials" in command("--out", out, "--only", "control", "--trials", 1)[2]
    assert_same_results(out, unbroken.path)


def flip_a_bit(content, place):
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content, other: b"",
        lambda content, other: content[:-100],
        lambda content, other: bytes(len(content)),
        lambda content, other: flip_a_bit(content, content.index(b'"rate_hz": ') + 11),
        lambda content, other: flip_a_bit(content, len(content) - 9),
        lambda content, other: other,
    ],
    ids=["empty", "cut", "zeroed", "header", "data", "swapped"],
)
def test_a_damaged_trial_is_named_and_computed_again(unbroken, continues, out, damage):
    shutil.copytree(unbroken.path, out)
    path = out / "trials" / "drug.00002.h5"
    path.write_bytes(damage(path.read_bytes(), path.with_name("drug.00001.h5").read_bytes()))
    named = pytest.raises((RunError, UserWarning), match=r"drug\.00002\.h5 is damaged")
    with named, warnings.catch_warnings(action="error"):
        wmnest.load(out).stack("counts")
    assert f"{path} is damaged" in continues(redone=[path.name])


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("--set noise=2", "noise is 1 there and 2 here"),
        ("--set drive=1", "drive is 1.5 there and 1 here (in drug)"),
        ("--set cue_deg=0", "cue_deg is cycling through [0, 90, 180, 270] there and 0 here"),
        ("--sweep noise=1,2", "noise is 1 there and swept over [1, 2] here"),
        ("--seed 2", "seed is 1 there and 2 here"),
        ("--size double", "size is tiny there and double here"),
        ("--layout nodes", "layout is blocks there and nodes here"),
    ],
)
def test_another_run_into_the_same_folder_is_refused(command, unbroken, arguments, expected):
    status, _, errors = command("--out", unbroken.path, *arguments.split())
    assert status == 2
    assert expected in errors
    assert wmnest.load(unbroken.path).manifest == unbroken.manifest


def test_a_new_condition_needs_the_same_baseline(command, out):
    command("--out", out, "--only", "control", "--trials", 1)
    status, _, errors = command("--out", out, "--only", "drug", "--set", "noise=2")
    assert status == 2
    assert "noise is 1 there and 2 here" in errors


def test_the_default_folder_follows_the_parameters_and_not_the_trials(command):
    for arguments in ("--trials 1 --only drug", "--trials 2 --set noise=1.0", "--set noise=2"):
        assert command(*arguments.split())[0] == 0
    assert sorted(len(wmnest.load(path).trials) for path in Path().glob("results/toy/*")) == [4, 8]


def test_edited_code_is_pointed_out(tmp_path, capsys):
    mine = shutil.copytree(TOY_FILE.parent, tmp_path / "mine") / "toy.py"
    wmnest.run(mine, trials=1)
    wmnest.run(mine, trials=1)
    assert "changed" not in capsys.readouterr().err
    mine.write_text(mine.read_text().replace("weight=2.0", "weight=3.0"))
    wmnest.run(mine, trials=1)
    assert "mine/toy.py changed" in capsys.readouterr().err

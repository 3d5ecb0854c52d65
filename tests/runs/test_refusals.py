"""Mistakes are refused before any simulation, with status 2, their cause and no traceback."""

import shutil
from types import SimpleNamespace

import psutil
import pytest

from wmnest import engine


@pytest.fixture
def refused(command, tmp_path, monkeypatch):
    monkeypatch.setattr(engine, "simulate", None)

    def message(*arguments):
        before = set(tmp_path.rglob("*"))
        status, output, errors = command(*arguments)
        assert (status, output) == (2, "")
        assert "Traceback" not in errors
        assert set(tmp_path.rglob("*")) == before
        return errors

    return message


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("defualt", "Did you mean 'default'"),
        ("absent.toml", "absent.toml: No such file"),
        ("--only contrl", "Did you mean 'control'"),
        ("--size doubel", "Did you mean 'double'"),
        ("--layout node", "Did you mean 'nodes'"),
        ("--distribute net", "Did you mean 'network'"),
        ("--trails 3", "Did you mean '--trials'"),
        ("--trials 0", "trials = 0 is not allowed: it must be a whole number from 1"),
        ("--trials many", "--trials"),
        ("--seed -1", "seed = -1 is not allowed"),
        ("--threads 0", "threads = 0 is not allowed"),
        ("--set driev=1", "Did you mean 'drive'"),
        ("--set drive", "KEY=VALUE"),
        ("--set drive=1 --set drive=2", "drive twice"),
        ("--set drive=-1", "drive = -1 is not allowed: it must be a number from 0 to 1000 (pA)"),
        ("--set drive=nan", "drive = nan is not allowed: it must be a number from 0 to 1000"),
        ("--set drive=true", "drive = true is not allowed"),
        ("--set drive=none", "drive = none is not allowed"),
        ("--set drive=1,5", "drive = 1,5 is not allowed"),
        ("--set neurons=2.5", "a whole number from 1"),
        ("--set lure_deg=400", "from 0 to 360 or none"),
        ("--set wiring=dense", "sparse or full"),
        ("--set cue_ms=300", "cue_ms must be at most stop_ms"),
        ("--set delay_ms=0.25", "off the time grid"),
        ("--sweep delay_ms=1,0.25", "control, delay_ms = 0.25"),
        ("--sweep tau_m=20,4", "tau_ampa"),
        ("--sweep drive=1,1.0", "repeats a value"),
        ("--sweep drive=1,2 --set drive=3", "both set and swept"),
        ("--set noise={times_ms=[1],values=[2]}", "Only doses can: drive"),
        ("--set drive={times_ms=[2,1],values=[2,3]}", "rising times_ms"),
        ("--set drive={times_ms=[1,2],values=[2]}", "as many values"),
        ("--set drive={time_ms=[1],values=[2]}", "Did you mean 'times_ms'"),
        ("--set drive={times_ms=[1],values=[-2]}", "from 0 to 1000"),
        ("--set drive={times_ms=[1.05],values=[2]}", "drive, 1.05 ms, is off the time grid"),
    ],
)
def test_options(refused, arguments, expected):
    assert expected in refused(*arguments.split())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("trails = 2", "Did you mean 'trials'"),
        ("", "is empty"),
        ("trials = ", "not valid TOML"),
        ("seed = 1\ntrials =\xa02", r"The line is 'trials =\xa02'"),
        ('trials = "2"', 'trials = "2" is not allowed'),
        ('model = "lfi"', "Did you mean 'lif'"),
        ('report = "figur"', "Did you mean 'figure'"),
        ("conditions = 3", "must be a table"),
        ("[parameters]\ntrials = 2", "belongs at the top"),
        ("[parameters]\ndrive = [1, 2]", "belong in a sweep"),
        ("parameters.cue_ms = 1\ntimeline.cue_ms = 2", "cue_ms is in more than one"),
        ("[conditions.a]\nnoize = 2", "Did you mean 'noise'"),
        ("[conditions.a]\ntrials = 0", "conditions.a.trials = 0"),
        ('[conditions."a,b"]', "without commas"),
        ("sweep.drive = 2", "must be a valid list"),
        ("stimuli.cue_deg = []", "at least one value"),
        ("stimuli.delay_ms = [1, 2, 0.25]", "off the time grid"),
        ("[stimuli]\ncue_ms = [10, 150]\nstop_ms = [200, 100]", "at most stop_ms"),
        ("record.spike = false", "Did you mean 'spikes'"),
        ('record.spikes = ["e"]', "Did you mean 'E'"),
        ('record.spikes = "E"', "true, false or a list of populations"),
        ("record.neurons = {I = [4]}", "0 to 3"),
        ("record.neurons = 0", "record.neurons = 0 is not allowed"),
        ('record.state = [{population = "E"}]', "variable is missing"),
        ('record.state = [{population = "E", variable = "Vm"}]', "V_m"),
    ],
)
def test_files(refused, experiment, text, expected):
    assert expected in refused(experiment(text))


def test_a_run_too_large_for_memory(refused, monkeypatch):
    monkeypatch.setattr(engine, "memory_bytes", lambda *_: 3 * 10**9)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2 * 10**6))
    assert "needs about 3.0 GB of memory, and 2 MB is available" in refused()


def test_a_run_too_large_for_the_disk(refused, experiment, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**9))
    text = """
        trials = 1000
        parameters = {neurons = 1000, stop_ms = 1000}
        record = {spikes = false, state = [{population = "E", variable = "V_m"}]}
    """
    # A thousand trials, neurons and samples, of four bytes each.
    assert "needs about 4.0 GB of disk" in refused(experiment(text))


def test_a_folder_with_files_that_a_run_would_overwrite(refused, tmp_path):
    (tmp_path / "trials.csv").write_text("mine")
    assert "Choose another --out" in refused("--out", tmp_path)
    assert "Cannot write a run" in refused("--out", tmp_path / "trials.csv")
    (tmp_path / "manifest.json").write_text("{}")
    assert "not the manifest of a run" in refused("--out", tmp_path)
    assert (tmp_path / "trials.csv").read_text() == "mine"

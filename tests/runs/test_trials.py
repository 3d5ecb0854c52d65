"""What a run simulates, what it keeps, and how that is read back."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import h5py
import libsonata
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from numpy.testing import assert_allclose, assert_array_equal
from runs.support import TOY, trial_bytes

import wmnest
from wmnest import engine
from wmnest.circuit import Activity, Spikes
from wmnest.runs import NotRecordedError, trial_file

SHAPES = hnp.array_shapes(min_dims=0, min_side=0, max_side=4)


def interval_ms(drive):
    """From reset to threshold, in whole steps."""
    return np.ceil(-200 * np.log(1 - 10 / (20 * drive))) / 10


def intervals(spikes, start_ms, stop_ms):
    times = spikes.time_ms[spikes.neuron == 0]
    return np.diff(times[(times > start_ms) & (times <= stop_ms)])


def test_the_table(unbroken):
    table = unbroken.trials
    assert list(table) == [
        *("condition", "trial", "cue_deg", "status"),
        *("rate_hz", "response_deg", "fired", "outcome"),
    ]
    assert table.condition.tolist() == ["control"] * 4 + ["drug"] * 4
    assert table.cue_deg.tolist() == [0, 90, 180, 270] * 2
    pd.testing.assert_frame_equal(pd.read_csv(unbroken.path / "trials.csv"), table)
    assert not unbroken.partial


def test_conditions_are_paired_and_trials_differ(unbroken):
    control, drug = (rows for _, rows in unbroken.trials.groupby("condition"))
    assert control.response_deg.tolist() == drug.response_deg.tolist()
    assert len({unbroken.spikes(row, "E").time_ms.tobytes() for row in range(8)}) == 8


def test_a_trial_is_the_same_alone_and_depends_on_the_seed(unbroken):
    name = "drug.00000.h5"
    alone, reseeded = (wmnest.run(TOY, only=["drug"], trials=1, seed=seed) for seed in (1, 2))
    assert trial_bytes(alone.path)[name] == trial_bytes(unbroken.path)[name]
    assert trial_bytes(reseeded.path)[name] != trial_bytes(unbroken.path)[name]


def test_a_row_in_any_form_gives_that_trial(unbroken):
    drug = unbroken.good.query("condition == 'drug'")
    for row in (5, drug.index[1], drug.iloc[1], list(drug.itertuples())[1]):
        neuron, time_ms = unbroken.spikes(row, "E")
        assert len(time_ms) / 8 / 0.2 == pytest.approx(drug.rate_hz[5])
        assert_array_equal(np.bincount(neuron), unbroken.array(row, "counts"))
        assert unbroken.parameters(row).items() >= {"drive": 1.5, "cue_deg": 90}.items()
    assert_allclose(unbroken.stack("counts", drug).mean(axis=1) / 0.2, drug.rate_hz)
    assert (unbroken.sizes(5), unbroken.span_ms(5)) == ({"E": 8, "I": 4}, (0, 200))
    with pytest.raises(wmnest.InputError, match="Keep the table's index"):
        unbroken.spikes(drug.reset_index().iloc[1], "E")
    with pytest.raises(wmnest.InputError, match="not a row"):
        unbroken.spikes(8, "E")
    with pytest.raises(wmnest.InputError, match="Did you mean 'E'"):
        unbroken.spikes(0, "e")


def test_swept_values_reach_the_neurons():
    run = wmnest.run(TOY, only="drug", trials=1, set={"noise": 0}, sweep={"drive": [0.8, 2]})
    for row in run.trials.itertuples():
        assert_allclose(intervals(run.spikes(row, "E"), 0, 200), interval_ms(row.drive))


def test_a_dose_follows_its_time_course(experiment):
    text = """
        parameters = {noise = 0, drive = 0.8, stop_ms = 300}
        conditions.pulse.drive = {times_ms = [100, 200, 999], values = [2, 0, 5]}
        conditions.early.drive = {times_ms = [-50, 0, 100], values = [9, 3, 1]}
    """
    run = wmnest.run(TOY, experiment(text))
    pulse, early = run.spikes(0, "E"), run.spikes(1, "E")
    for spikes, start_ms, drive in [
        (pulse, 0, 0.8),
        (pulse, 100, 2),
        (early, 0, 3),
        (early, 101, 1),
    ]:
        assert set(intervals(spikes, start_ms, start_ms + 100).round(6)) == {interval_ms(drive)}
    assert pulse.time_ms.max() < 201
    assert run.parameters(0)["drive"]["before"] == 0.8


def test_recording_less_changes_no_result(unbroken, experiment):
    record = """
        [record]
        spikes = ["E"]
        neurons = 4
        trials = 1
        state = [{population = "I", variable = "V_m", every_ms = 2, neurons = [3, 1]}]
    """
    run = wmnest.run(TOY, experiment((TOY.experiments / "default.toml").read_text() + record))
    pd.testing.assert_frame_equal(run.trials, unbroken.trials)
    assert [run.recorded(row) for row in range(8)] == [["E"], [], [], []] * 2
    assert run.neurons(4, "E").tolist() == [0, 2, 4, 6]
    assert unbroken.neurons(4, "I").tolist() == [0, 1, 2, 3]
    neuron, time_ms = unbroken.spikes(4, "E")
    assert_array_equal(run.spikes(4, "E"), (neuron[neuron % 2 == 0], time_ms[neuron % 2 == 0]))
    trace = run.trace(0, "I", "V_m")
    assert trace.neuron.tolist() == [1, 3]
    assert_allclose(np.diff(trace.time_ms), 2)
    assert trace.values.shape == (len(trace.time_ms), 2)
    assert 0 < trace.values.max() <= 10
    for read in (lambda: run.spikes(0, "I"), lambda: run.trace(1, "I", "V_m")):
        with pytest.raises(NotRecordedError):
            read()


def test_recording_may_start_late(unbroken, experiment):
    text = 'record = {start_ms = 150, state = [{population = "E", variable = "V_m"}]}'
    run = wmnest.run(TOY, experiment(text))
    neuron, time_ms = unbroken.spikes(0, "E")
    assert_array_equal(run.spikes(0, "E"), (neuron[time_ms > 150], time_ms[time_ms > 150]))
    assert run.trace(0, "E", "V_m").time_ms.tolist() == list(range(151, 201))
    assert run.span_ms(0) == (150, 200)
    assert run.trials.rate_hz[0] == unbroken.trials.rate_hz[0]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(hnp.arrays(st.sampled_from(["?", "i1", ">u2", "i8", "f4", "f8", "c16"]), SHAPES)))
def test_read_out_arrays_are_the_same_with_and_without_hdf5(tmp_path_factory, arrays):
    named = {f"array {i}": array.T for i, array in enumerate(arrays)}
    path = tmp_path_factory.getbasetemp() / "arrays.h5"
    header = trial_file.Header("a", 0, "ok", 0, 1, {}, {}, [])
    path.write_bytes(trial_file.encode(trial_file.Result(header, named)))
    header = trial_file.read_header(path, verify=True)
    for name, array in named.items():
        assert_array_equal(trial_file.read_array(path, header, name), array, strict=True)
        assert_array_equal(trial_file.read_datasets(path, f"readout/{name}")[0], array)


def test_a_runaway_trial_is_recorded_and_the_rest_go_on(command):
    arguments = ("--only", "control", "--trials", 2, "--set", "stop_ms=2000")
    status, output, _ = command(*arguments, "--sweep", "drive=900,1", "--out", "run")
    run = wmnest.load("run")
    assert status == 0
    assert "runaway" in output
    assert run.trials.status.tolist() == ["runaway", "runaway", "ok", "ok"]
    assert run.trials.rate_hz[:2].isna().all()
    assert run.span_ms(0)[1] < 2000
    assert run.good.index.tolist() == [2, 3]
    assert run.good.fired.dtype == bool


def test_a_run_without_one_good_trial_still_reports(monkeypatch):
    silence = Spikes(np.zeros(0, int), np.zeros(0))

    def diverge(circuit, probes, **options):
        return Activity(dict.fromkeys(probes, silence), {}, "non_finite", 10.0)

    monkeypatch.setattr(engine, "simulate", diverge)
    run = wmnest.run(replace(TOY, findings={"figure": TOY.findings["figure"]}))
    summary = json.loads((run.path / "summary.json").read_text())
    assert [entry["status"]["non_finite"] for entry in summary["conditions"]] == [4, 4]
    assert summary["claims"][0]["verdict"] == "too few trials"
    assert run.good.empty


def test_many_spikes_are_compressed_in_a_way_that_libsonata_reads(tmp_path):
    rng = np.random.default_rng(1)
    spikes = Spikes(rng.integers(0, 32000, 100_000), np.sort(rng.integers(1, 7000, 100_000)) / 10)
    header = trial_file.Header("a", 0, "ok", 0, 700, {"E": 32000}, {}, ["E"])
    path = tmp_path / "trial.h5"
    path.write_bytes(trial_file.encode(trial_file.Result(header, spikes={"E": spikes})))
    population = libsonata.SpikeReader(str(path))["E"]
    assert population.sorting == "by_time"
    assert_array_equal(np.transpose(population.get()), spikes)
    assert path.stat().st_size < 10.5 * 100_000


def test_loading_opens_no_trial_with_hdf5(unbroken, monkeypatch):
    monkeypatch.setattr(h5py, "File", None)
    pd.testing.assert_frame_equal(wmnest.load(unbroken.path).trials, unbroken.trials)


def test_a_copied_run_loads_without_nest_mpi_or_its_protocol(unbroken, tmp_path):
    shutil.copytree(unbroken.path, tmp_path / "copy")
    script = """
import sys, wmnest
print(len(wmnest.load("copy").spikes(0, "E").neuron))
print(*{"nest", "mpi4py", "wmnest.engine", "matplotlib"} & set(sys.modules))
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=120)
    assert output.split() == [str(len(unbroken.spikes(0, "E").neuron))]


def test_folders_that_cannot_be_loaded(unbroken, tmp_path):
    with pytest.raises(wmnest.InputError, match="not a run folder"):
        wmnest.load(tmp_path)
    (tmp_path / "manifest.json").write_text(json.dumps(unbroken.manifest | {"format_version": 99}))
    with pytest.raises(wmnest.InputError, match="newer wmnest"):
        wmnest.load(tmp_path)

import json

import libsonata
import neo
import nixio
import numpy as np
import pynwb
import pytest

from wmnest.cli import main
from wmnest.runs import export


def nix_errors(path):
    with nixio.File.open(path, nixio.FileMode.ReadOnly) as file:
        return list(file.validate()["errors"].values())


def test_nix_without_silent_neurons_validates(known_run, tmp_path):
    path = str(export.export(known_run, tmp_path / "run.nix", 0, drop_silent=True))
    assert not nix_errors(path)
    with neo.io.NixIO(path, mode="ro") as file:
        assert [t.name for t in file.read_block().segments[0].spiketrains] == ["E 0", "E 2", "I 4"]


def test_neo_reads_back_from_nix_what_the_run_holds(known_run, tmp_path):
    path = str(tmp_path / "run.nix")
    assert main(["export", str(known_run.path), path, "--only", "on"]) == 0
    # The validator takes each of the six empty trains for a tag that was never filled in.
    assert nix_errors(path) == [["positions are not set"]] * 6
    with neo.io.NixIO(path, mode="ro") as file:
        block = file.read_block()
    assert json.loads(block.annotations["manifest"]) == known_run.manifest
    for read, made in zip(block.segments, known_run.to_neo([3, 4]).segments, strict=True):
        assert read.annotations.items() >= made.annotations.items()
        assert np.array_equal(read.analogsignals[0], made.analogsignals[0])
        for ours, theirs in zip(made.spiketrains, read.spiketrains, strict=True):
            assert theirs.rescale("ms").magnitude.tolist() == ours.magnitude.tolist()
            assert (theirs.t_start, theirs.t_stop) == (ours.t_start, ours.t_stop)
            assert theirs.annotations.items() >= ours.annotations.items()


def test_nwb_validates_and_gives_back_each_trials_spikes(known_run, tmp_path):
    path = str(tmp_path / "new folder" / "run.NWB")
    assert main(["export", str(known_run.path), path]) == 0
    assert not pynwb.validate(path=path)
    with pynwb.NWBHDF5IO(path) as reader:
        file = reader.read()
        trials, units = file.trials.to_dataframe(), file.units.to_dataframe()
        trace = file.acquisition["E_V_m_1"]
        assert trace.data[:].tolist() == [[0, 1], [2, 3], [4, 5]]
        assert trace.timestamps[:] - trials.zero_time[1] == pytest.approx([-0.05, 0, 0.05])
    assert trials.condition.tolist() == ["off", "off", "on", "on"]
    assert trials.rate_hz.tolist() == pytest.approx([1.5, 2.5, 1.5, np.nan], nan_ok=True)
    assert (units.population + units.neuron.astype(str)).tolist() == [
        "E0",
        "E1",
        "E2",
        "E3",
        "I1",
        "I4",
    ]
    for unit in units.itertuples():
        assert unit.obs_intervals.tolist() == trials[["start_time", "stop_time"]].values.tolist()
        for trial in trials.itertuples():
            times = unit.spike_times
            inside = times[(times > trial.start_time) & (times <= trial.stop_time)]
            neuron, time_ms = known_run.spikes(trial.row, unit.population)
            assert 1000 * (inside - trial.zero_time) == pytest.approx(
                time_ms[neuron == unit.neuron]
            )


def test_the_options_narrow_the_export_even_to_silence(known_run, tmp_path):
    path = str(tmp_path / "run.nwb")
    options = ["--trials", "1", "--populations", "I", "--neurons", "1"]
    assert main(["export", str(known_run.path), path, *options]) == 0
    assert not pynwb.validate(path=path)
    with pynwb.NWBHDF5IO(path) as reader:
        file = reader.read()
        assert (len(file.trials), file.units.neuron[:].tolist()) == (2, [1])
        assert file.units.get_unit_spike_times(0).size == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["mine.nwb"], "already exists"),
        (["run.csv"], "must end in .nix or .nwb"),
        (["mine.nwb/run.nwb"], "Cannot write"),
        (["run.nwb", "--only", "of"], "Did you mean 'off'"),
        (["run.nwb", "--trials", "0"], "at least 1"),
        (["run.nix"], "24 spike trains"),
    ],
)
def test_a_refusal_leaves_the_folder_as_it_was(
    known_run, tmp_path, monkeypatch, capsys, words, message
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(export, "_NIX_MAX_TRAINS", 10)
    (tmp_path / "mine.nwb").write_text("precious")
    assert main(["export", str(known_run.path), *words]) == 2
    assert message in capsys.readouterr().err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"mine.nwb": "precious"}


def test_libsonata_reads_a_trials_file(known_run):
    reader = libsonata.SpikeReader(str(known_run.path / "trials" / "on.00000.h5"))
    assert sorted(reader.get_population_names()) == ["E", "I"]
    assert (reader["E"].sorting, reader["E"].time_units) == ("by_time", "ms")
    assert reader["E"].get(node_ids=[2], tstart=0) == [(2, 30.0)]
    assert reader["I"].get() == [(4, 0.5)]
    assert reader["E"].get_dict()["timestamps"].tolist() == known_run.spikes(3, "E")[1].tolist()

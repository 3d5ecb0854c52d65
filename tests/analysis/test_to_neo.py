import json

import pytest

from wmnest import InputError
from wmnest.analysis import spiketrains


def test_a_segment_has_every_kept_neuron_with_units_and_annotations(known_run):
    block = known_run.to_neo()
    assert [segment.annotations["row"] for segment in block.segments] == [0, 1, 3, 4]
    assert json.loads(block.annotations["manifest"])["seed"] == block.annotations["seed"] == 7
    segment = block.segments[1]
    assert segment.annotations.items() >= {"condition": "off", "cue_deg": 90, "trial": 1}.items()
    assert {train.name: train.magnitude.tolist() for train in segment.spiketrains} == {
        "E 0": [-50, 200],
        "E 1": [],
        "E 2": [11],
        "E 3": [],
        "I 1": [],
        "I 4": [0.5],
    }
    (train,) = segment.filter(neuron=4)
    assert train.annotations.items() >= {"population": "I", "population_size": 6}.items()
    assert (train.t_start.rescale("s"), train.t_stop.rescale("s")) == pytest.approx((-0.1, 0.2))
    assert block.segments[3].spiketrains[0].t_stop == 50


def test_state_becomes_a_signal_of_the_chosen_neurons(known_run):
    (signal,) = known_run.to_neo(0, "E", [2, 3]).segments[0].analogsignals
    assert signal.times.rescale("ms").magnitude.tolist() == [-50, 0, 50]
    assert signal.magnitude.tolist() == [[1], [3], [5]]
    assert signal.array_annotations["neuron"].tolist() == [2]


def test_every_way_of_naming_a_trial(known_run):
    table = known_run.trials
    mask = (table.condition == "on") & (table.trial == 0)
    row = list(table.itertuples())[3]
    for rows in (3, [3], slice(3, 4), table.loc[3], row, table[mask], table[mask].index, mask):
        counts = spiketrains.trial_counts(known_run.to_neo(rows, "E"), 25, 35)
        assert counts.tolist() == [[0, 0, 1, 0]]


@pytest.mark.parametrize(
    ("choice", "names"),
    [
        ({"neurons": 2}, ["E 0", "E 2", "I 1", "I 4"]),
        ({"populations": ["E"], "neurons": range(3, 1, -1)}, ["E 3", "E 2"]),
        ({"neurons": {"I": [4]}}, ["I 4"]),
    ],
)
def test_every_way_of_naming_neurons(known_run, choice, names):
    assert [train.name for train in known_run.to_neo(0, **choice).segments[0].spiketrains] == names


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"rows": 6}, "not a row"),
        ({"rows": []}, "No trial was chosen"),
        ({"rows": 2}, "Trial 2 of off kept neither"),
        ({"populations": "e"}, "Did you mean 'E'"),
        ({"neurons": [0]}, "Neuron 0 of I was not recorded"),
        ({"neurons": [0.5]}, "list of numbers"),
        ({"neurons": 0}, "positive count"),
    ],
)
def test_a_wrong_choice_is_named(known_run, choice, message):
    with pytest.raises(InputError, match=message):
        known_run.to_neo(**choice)

import json

import numpy as np
import pytest

import wmnest
from wmnest.circuit import Spikes, Trace
from wmnest.runs.folder import RunFolder
from wmnest.runs.plan import Condition, Plan
from wmnest.runs.trial_file import Header, Result, encode


@pytest.fixture(scope="session")
def store_run(tmp_path_factory):
    """Make a run folder from `result(condition, trial, parameters)`, without simulating."""

    def store(result, trials, stimuli, sweep=None, record=None):
        condition = Condition(trials=trials, parameters={}, stimuli=stimuli, sweep=sweep or {})
        plan = Plan(
            protocol="made_up",
            experiment="default",
            title="Known spikes at 90°",
            model="none",
            report=None,
            size="tiny",
            seed=7,
            layout="blocks",
            record=record or {},
            parameters={},
            listed=list(stimuli),
            conditions={"off": condition, "on": condition},
        )
        folder = RunFolder(tmp_path_factory.mktemp("run"))
        folder.manifest.write_text(json.dumps({"format_version": 1, **plan.model_dump()}))
        folder.trials.mkdir()
        for cell in plan.cells():
            for trial in range(trials):
                content = encode(result(cell.name, trial, cell.values(trial)))
                folder.trial_path(cell, trial).write_bytes(content)
        return wmnest.load(folder.path)

    return store


@pytest.fixture(scope="session")
def known_run(store_run):
    """Three trials each of off and on, from -100 to 200 ms. The third keeps no spikes.

    E 0 fires at -50 ms and on the last step, E 2 at 10 ms plus the trial's number (20 more when
    on), and E 1 and E 3 never. Of I only 1 and 4 are kept. Trial 1 of on runs away at 50 ms.
    """

    def result(condition, trial, parameters):
        ran_away = (condition, trial) == ("on", 1)
        stop = 50.0 if ran_away else 200.0
        values = {} if ran_away else {"rate_hz": 1.5 + trial, "held": True, "tags": "bump"}
        status = "runaway" if ran_away else "ok"
        kept = ["E", "I"] if trial < 2 else []
        header = Header(condition, trial, status, -100.0, stop, {"E": 4, "I": 6}, values, kept)
        if not kept:
            return Result(header)
        times = np.array([-50, 10 + trial + 20 * (condition == "on"), stop + 3e-14])
        return Result(
            header,
            spikes={
                "E": Spikes(np.array([0, 2, 0]), times),
                "I": Spikes(np.array([4]), np.array([0.5])),
            },
            neurons={"I": np.array([1, 4])},
            traces={
                ("E", "V_m"): Trace(
                    np.array([-50.0, 0, 50]), np.array([0, 2]), np.arange(6.0).reshape(3, 2)
                )
            },
        )

    state = {"population": "E", "variable": "V_m", "every_ms": 50.0, "neurons": [0, 2]}
    stimuli = {"cue_deg": [0.0, 90.0], "distractor_deg": [None]}
    return store_run(result, 3, stimuli, record={"trials": 2, "state": [state]})

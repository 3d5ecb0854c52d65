"""A run's spikes, state and trial table in the field's exchange formats, NIX and NWB."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

import numpy as np

from wmnest.circuit import InputError
from wmnest.runs.errors import RunError
from wmnest.runs.to_neo import Neurons, Populations, Rows, Selection, as_block, select

if TYPE_CHECKING:
    from wmnest.runs.run import Run

__all__ = ["export"]

_LIBRARIES = {".nix": "nixio", ".nwb": "pynwb"}
_NIX_TRAINS_PER_MINUTE = 1_000
_NIX_MAX_TRAINS = 100_000


def export(
    run: Run,
    path: str | Path,
    rows: Rows = None,
    populations: Populations = None,
    neurons: Neurons = None,
    *,
    drop_silent: bool = False,
) -> Path:
    """Write what `run.to_neo` would choose to a new `.nix` or `.nwb` file, whole or not at all.

    `drop_silent` leaves a neuron out of each trial in which it has no spike.
    """
    path = Path(path).expanduser()
    suffix = path.suffix.lower()
    if suffix not in _LIBRARIES:
        raise InputError(f"{path} must end in .nix or .nwb, which chooses the format.")
    if os.path.lexists(path):
        raise InputError(f"{path} already exists. Remove it, or choose another name.")
    if find_spec(library := _LIBRARIES[suffix]) is None:
        raise InputError(f"This format needs {library}. Install it with `pip install {library}`.")
    trials = select(run, rows, populations, neurons)
    if drop_silent:
        trials = [_without_silent(trial) for trial in trials]
    temporary = path.with_name(f".{uuid4().hex}{suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    try:
        if suffix == ".nix":
            _write_nix(run, trials, temporary)
        else:
            from wmnest.runs.nwb import write_nwb

            write_nwb(run, trials, temporary)
        temporary.replace(path)
    except OSError as error:
        raise RunError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        temporary.unlink(missing_ok=True)
    return path


def _without_silent(trial: Selection) -> Selection:
    active = {name: np.unique(trial.spikes(name)[0]) for name in trial.neurons}
    return replace(trial, neurons={name: ids for name, ids in active.items() if ids.size})


def _write_nix(run: Run, trials: Sequence[Selection], path: Path) -> None:
    from neo.io import NixIO

    trains = sum(neurons.size for trial in trials for neurons in trial.neurons.values())
    minutes = round(trains / _NIX_TRAINS_PER_MINUTE)
    notice = (
        f"{trains:,} spike trains take about {minutes:,} min in NIX. Choose fewer with --neurons "
        "and --trials, or export to .nwb, which takes a whole run in seconds."
    )
    if trains > _NIX_MAX_TRAINS:
        raise InputError(notice)
    if minutes:
        print(f"Writing. {notice}", file=sys.stderr, flush=True)
    with NixIO(str(path), mode="ow") as file:
        file.write_block(as_block(run, trials))
        # Neo leaves spike times without the dimension that NIX's validator requires.
        for array in file.nix_file.blocks[0].data_arrays:
            if array.type == "neo.spiketrain.times" and not len(array.dimensions):
                array.append_set_dimension()

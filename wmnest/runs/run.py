"""Reading a run folder. Nothing here needs NEST, MPI or the run's protocol."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from wmnest.circuit import InputError, Spikes, Trace
from wmnest.circuit.errors import unknown
from wmnest.runs.errors import NotRecordedError
from wmnest.runs.folder import RunFolder, StoredTrial
from wmnest.runs.trial_file import read_array, read_datasets, read_header
from wmnest.runs.values import is_course

if TYPE_CHECKING:
    import neo

# A label of `run.trials`, or one of its rows from `loc`, `iloc`, `iterrows` or `itertuples`.
Row = Any


class Run:
    """The finished trials of a run folder. Spikes and arrays are read only when asked for."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).expanduser()
        folder = RunFolder(self.path.absolute())
        self._plan, self.manifest = folder.read_manifest()
        self._stored, self._damaged = folder.scan(self._plan)
        self._verified: set[Path] = set()

    def __repr__(self) -> str:
        name = f"{self._plan.protocol} {self._plan.experiment}"
        return f"<Run of {name}: {self._extent}{', partial' if self.partial else ''}>"

    @property
    def _extent(self) -> str:
        return f"{len(self._stored):,} of {self._plan.total_trials:,} trials"

    @property
    def partial(self) -> bool:
        """Whether planned trials are missing or damaged."""
        return len(self._stored) < self._plan.total_trials

    @property
    def conditions(self) -> list[str]:
        return list(self._plan.conditions)

    def sweep(self, condition: str) -> dict[str, list[Any]]:
        """The keys that a condition sweeps, with their values."""
        if condition not in self._plan.conditions:
            raise unknown("condition", condition, self._plan.conditions)
        return deepcopy(self._plan.conditions[condition].sweep)

    @cached_property
    def trials(self) -> pd.DataFrame:
        """The table of `trials.csv`, one row per finished trial."""
        return self._table(range(len(self._stored)))

    @cached_property
    def good(self) -> pd.DataFrame:
        """The rows of `trials` that neither ran away nor turned non-finite, with their labels."""
        return self._table([i for i, t in enumerate(self._stored) if t.header.status == "ok"])

    def _table(self, labels: Iterable[int]) -> pd.DataFrame:
        keys = list(dict.fromkeys([*self._plan.swept, *self._plan.listed]))
        rows = {}
        for label in labels:
            stored = self._stored[label]
            header, values = stored.header, stored.cell.values(stored.header.trial)
            rows[label] = {
                "condition": header.condition,
                "trial": header.trial,
                **{key: _table_value(values.get(key)) for key in keys},
                "status": header.status,
                **header.values,
            }
        columns = None if rows else ["condition", "trial", *keys, "status"]
        return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)

    def _trial(self, row: Row) -> StoredTrial:
        label = row.name if isinstance(row, pd.Series) else getattr(row, "Index", row)
        if not isinstance(label, int | np.integer) or not 0 <= label < len(self._stored):
            raise InputError(
                f"{label!r} is not a row of run.trials, which has {len(self._stored)} rows."
            )
        stored = self._stored[label]
        # A table that was re-indexed has labels that point at other trials.
        fields = row if isinstance(row, pd.Series) else getattr(row, "_asdict", dict)()
        identity = {"condition": stored.cell.name, "trial": stored.header.trial}
        if any(fields.get(key, value) != value for key, value in identity.items()):
            raise InputError(f"This row is not row {label} of run.trials. Keep the table's index.")
        return stored

    def parameters(self, row: Row) -> dict[str, Any]:
        """Every parameter of a trial. A time course has `before`, `times_ms` and `values`."""
        stored = self._trial(row)
        values = stored.cell.values(stored.header.trial)
        return {
            key: deepcopy(value) if is_course(value) else value for key, value in values.items()
        }

    def sizes(self, row: Row) -> dict[str, int]:
        """The number of neurons in each population."""
        return dict(self._trial(row).header.sizes)

    def span_ms(self, row: Row) -> tuple[float, float]:
        """When a trial's recording starts, and when the trial stopped: early, if it ran away."""
        header = self._trial(row).header
        return header.start_ms, header.stopped_ms

    def recorded(self, row: Row) -> list[str]:
        """The populations whose spikes a trial kept."""
        return list(self._trial(row).header.spikes)

    def spikes(self, row: Row, population: str) -> Spikes:
        """The arrays `(neuron, time_ms)`, in order of time."""
        stored = self._with_spikes(row, population)
        group = f"spikes/{population}"
        neuron, time_ms = self._read(stored, "spikes", f"{group}/node_ids", f"{group}/timestamps")
        return Spikes(neuron.astype(np.int64), time_ms)

    def neurons(self, row: Row, population: str) -> NDArray[np.int64]:
        """The neurons whose spikes were kept, silent ones included."""
        stored = self._with_spikes(row, population)
        try:
            return self._read(stored, "subset", f"recorded/{population}")[0]
        except NotRecordedError:
            return np.arange(stored.header.sizes[population])

    def _with_spikes(self, row: Row, population: str) -> StoredTrial:
        stored = self._trial(row)
        if population not in stored.header.sizes:
            raise unknown("population", population, stored.header.sizes)
        if population not in stored.header.spikes:
            raise _not_recorded(stored, f"spikes of {population}")
        return stored

    def trace(self, row: Row, population: str, variable: str) -> Trace:
        """A state variable that the experiment file recorded."""
        names = (f"traces/{population}/{variable}/{name}" for name in Trace._fields)
        return Trace(*self._read(self._trial(row), f"{variable} of {population}", *names))

    def array(self, row: Row, name: str) -> NDArray[Any]:
        """One of the arrays of a trial's read-out."""
        stored = self._trial(row)
        if stored.header.status != "ok":
            raise _not_recorded(stored, f"read-out: its status is {stored.header.status}")
        if name not in stored.header.arrays:
            raise unknown("array", name, stored.header.arrays)
        return read_array(self._verified_path(stored), stored.header, name)

    def stack(self, name: str, rows: pd.DataFrame | Iterable[Row] | None = None) -> NDArray[Any]:
        """A read-out array of many trials (all good ones by default), along a new first axis."""
        rows = self.good if rows is None else rows
        each = rows.itertuples() if isinstance(rows, pd.DataFrame) else rows
        arrays = [self.array(row, name) for row in each]
        if not arrays:
            raise NotRecordedError(f"There is no trial to take {name} from.")
        return np.stack(arrays)

    def _verified_path(self, stored: StoredTrial) -> Path:
        if stored.path not in self._verified:
            read_header(stored.path, verify=True)
            self._verified.add(stored.path)
        return stored.path

    def _read(self, stored: StoredTrial, what: str, *names: str) -> list[NDArray[Any]]:
        try:
            return read_datasets(self._verified_path(stored), *names)
        except KeyError:
            raise _not_recorded(stored, what) from None

    def to_neo(self, rows: Any = None, populations: Any = None, neurons: Any = None) -> neo.Block:
        """The chosen trials and neurons, as a segment of spike trains for each trial."""
        from wmnest.runs.to_neo import to_neo

        return to_neo(self, rows, populations, neurons)


def _table_value(value: Any) -> Any:
    return np.nan if value is None or is_course(value) else value


def _not_recorded(stored: StoredTrial, what: str) -> NotRecordedError:
    return NotRecordedError(f"Trial {stored.header.trial} of {stored.cell.label} kept no {what}.")


def partial_notice(run: Run) -> str:
    damage = (f" {path.name} is damaged: {reason}." for path, reason in run._damaged.items())
    return f"This run is partial: it has {run._extent}.{''.join(damage)} Its command continues it."


def load(path: str | Path) -> Run:
    """Open a run folder. A partial run opens too, with a warning."""
    run = Run(path)
    if run.partial:
        warnings.warn(f"{run.path}: {partial_notice(run)}", stacklevel=2)
    return run

"""Chosen trials and neurons of a run, as plain arrays and as Neo objects."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from wmnest.circuit import InputError, Trace
from wmnest.circuit.errors import unknown
from wmnest.runs.errors import NotRecordedError

if TYPE_CHECKING:
    import neo

    from wmnest.runs.run import Row, Run

__all__ = ["to_neo"]

Rows = Any
Populations = str | Iterable[str] | None
Neurons = int | Iterable[int] | Mapping[str, int | Iterable[int]] | None


def to_neo(
    run: Run, rows: Rows = None, populations: Populations = None, neurons: Neurons = None
) -> neo.Block:
    """A block with a segment per trial: a spike train per neuron and a signal per recorded state.

    `rows` is one row or label of `run.trials`, several, a part of the table or a mask over it.
    `neurons` is a list of numbers, a count to be evenly spaced, or either by population.
    Each defaults to all that was recorded. Silent neurons get an empty train.
    """
    return as_block(run, select(run, rows, populations, neurons))


@dataclass(frozen=True)
class Selection:
    """What was chosen of one trial. Spikes and traces are read when asked for."""

    run: Run
    label: int
    neurons: Mapping[str, NDArray[np.int64]]
    states: list[tuple[str, str]]
    wanted: Mapping[str, int | NDArray[np.int64] | None]

    def spikes(self, population: str) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        neuron, time_ms = self.run.spikes(self.label, population)
        chosen = np.isin(neuron, self.neurons[population])
        # The last step's time may exceed the trial's end by a rounding error.
        return neuron[chosen], np.minimum(time_ms[chosen], self.run.span_ms(self.label)[1])

    def traces(self) -> Iterator[tuple[str, str, Trace]]:
        for population, variable in self.states:
            with suppress(NotRecordedError):
                time_ms, neuron, values = self.run.trace(self.label, population, variable)
                chosen = np.isin(neuron, _among(neuron, self.wanted[population]))
                if chosen.any() and time_ms.size:
                    yield population, variable, Trace(time_ms, neuron[chosen], values[:, chosen])


def select(run: Run, rows: Rows, populations: Populations, neurons: Neurons) -> list[Selection]:
    """Check a choice against what the run recorded."""
    labels = _labels(run, rows)
    known = list({name: None for label in labels for name in run.sizes(label)})
    names = [populations] if isinstance(populations, str) else populations
    if names is None and isinstance(neurons, Mapping):
        names = list(neurons)
    names = None if names is None else list(dict.fromkeys(names))
    for name in [*(names or ()), *(neurons if isinstance(neurons, Mapping) else ())]:
        if name not in known:
            raise unknown("population", name, known)
    if isinstance(neurons, Mapping):
        wanted = {name: _wanted(neurons.get(name)) for name in names or ()}
    else:
        wanted = dict.fromkeys(known if names is None else names, _wanted(neurons))
    record = run.manifest["record"]
    states = [
        (s["population"], s["variable"]) for s in record["state"] if s["population"] in wanted
    ]
    traced = {population for population, _ in states}
    selections = []
    for label in labels:
        kept = record["trials"] is None or run.trials.at[label, "trial"] < record["trials"]
        if rows is None and not kept:
            continue
        # `run.neurons` refuses a population that was asked for by name and not recorded.
        spiking = {
            name: _recorded(run, label, name, choice)
            for name, choice in wanted.items()
            if name in run.recorded(label) or (names is not None and name not in traced)
        }
        if not kept or not (spiking or states):
            trial = run.trials.loc[label]
            raise NotRecordedError(
                f"Trial {trial['trial']} of {trial['condition']} kept neither spikes nor state. "
                "The experiment file's [record] chooses what is kept."
            )
        selections.append(Selection(run, label, spiking, states, wanted))
    if not selections:
        raise NotRecordedError(f"No finished trial of {run.path} kept spikes or state.")
    return selections


def as_block(run: Run, trials: Iterable[Selection]) -> neo.Block:
    import neo

    block = neo.Block(name=run.manifest["title"], file_origin=str(run.path), **provenance(run))
    block.segments.extend([_segment(trial) for trial in trials])
    return block


def provenance(run: Run) -> dict[str, Any]:
    """What identifies the run. The manifest, as JSON, has every parameter."""
    keys = ("protocol", "experiment", "model", "size", "layout", "seed")
    return {**{key: run.manifest[key] for key in keys}, "manifest": json.dumps(run.manifest)}


def _labels(run: Run, rows: Rows) -> list[int]:
    each: list[Row]
    if rows is None:
        each = list(run.trials.index)
    elif isinstance(rows, pd.DataFrame):
        each = [row for _, row in rows.iterrows()]
    elif isinstance(rows, slice):
        each = list(run.trials.index[rows])
    elif getattr(rows, "dtype", None) == np.dtype(bool):
        each = list(run.trials[rows].index)
    elif isinstance(rows, pd.Series | str) or hasattr(rows, "Index") or not np.iterable(rows):
        each = [rows]
    else:
        each = list(rows)
    if not each:
        raise InputError(f"No trial was chosen among the run's {len(run.trials)} finished ones.")
    for row in each:
        run.span_ms(row)  # Refuses what is not a row of the table.
    labels: list[Any] = [
        r.name if isinstance(r, pd.Series) else getattr(r, "Index", r) for r in each
    ]
    return list(map(int, labels))


def _wanted(neurons: Any) -> int | NDArray[np.int64] | None:
    if neurons is None:
        return None
    numbers = np.array(list(neurons) if np.iterable(neurons) else neurons)
    if numbers.dtype.kind not in "iu" or numbers.ndim > 1 or (not numbers.ndim and numbers < 1):
        raise InputError(f"Neurons are a positive count or a list of numbers, not {neurons!r}.")
    return pd.unique(numbers).astype(np.int64) if numbers.ndim else int(numbers)


def _among(
    recorded: NDArray[np.int64], wanted: int | NDArray[np.int64] | None
) -> NDArray[np.int64]:
    if isinstance(wanted, np.ndarray):
        return wanted
    if wanted is None or wanted >= recorded.size:
        return recorded
    return recorded[np.arange(wanted) * recorded.size // wanted]


def _recorded(
    run: Run, label: int, population: str, wanted: int | NDArray[np.int64] | None
) -> NDArray[np.int64]:
    recorded = run.neurons(label, population)
    chosen = _among(recorded, wanted)
    if (absent := chosen[~np.isin(chosen, recorded)]).size:
        raise NotRecordedError(
            f"Neuron {absent[0]} of {population} was not recorded: the run kept {recorded.size} "
            f"neurons from {recorded[0]} to {recorded[-1]}. Choose other neurons or populations."
        )
    return chosen


def _segment(trial: Selection) -> neo.Segment:
    import neo
    import quantities as pq

    run = trial.run
    row = run.trials.loc[trial.label].dropna().to_dict()
    identity = {"condition": row["condition"], "trial": row["trial"]}
    segment = neo.Segment(name=f"{row['condition']}, trial {row['trial']}", index=trial.label)
    segment.annotations.update(row, row=trial.label)
    start, stop = run.span_ms(trial.label)
    sizes = run.sizes(trial.label)
    trains = []
    for population, neurons in trial.neurons.items():
        neuron, time_ms = trial.spikes(population)
        order = np.argsort(neuron, kind="stable")
        neuron, time_ms = neuron[order], time_ms[order]
        ends = (np.searchsorted(neuron, neurons, side) for side in ("left", "right"))
        trains += [
            neo.SpikeTrain(
                time_ms[first:last],
                units=pq.ms,
                t_start=start,
                t_stop=stop,
                name=f"{population} {number}",
                population=population,
                population_size=sizes[population],
                neuron=int(number),
                **identity,
            )
            for number, first, last in zip(neurons, *ends, strict=True)
        ]
    segment.spiketrains.extend(trains)
    for population, variable, (time_ms, neuron, values) in trial.traces():
        period = time_ms[1] - time_ms[0] if time_ms.size > 1 else stop - start
        signal = neo.AnalogSignal(
            values,
            # A run does not store the units of its model's state.
            units=pq.dimensionless,
            t_start=time_ms[0] * pq.ms,
            sampling_period=period * pq.ms,
            name=f"{population} {variable}",
            array_annotations={"neuron": neuron},
            population=population,
            variable=variable,
            **identity,
        )
        segment.analogsignals.append(signal)
    return segment

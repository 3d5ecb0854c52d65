"""What to observe in a trial, and what was observed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Status = Literal["ok", "runaway", "non_finite"]


@dataclass(frozen=True, eq=False)
class SpikeProbe:
    """The spikes of a population, or of some of its neurons."""

    population: str
    neurons: Sequence[int] | NDArray[np.integer] | None = None


@dataclass(frozen=True, eq=False)
class StateProbe:
    """A state variable, sampled whenever a multiple of `every_ms` has passed since the start."""

    population: str
    variable: str
    every_ms: float
    neurons: Sequence[int] | NDArray[np.integer] | None = None


Probe = SpikeProbe | StateProbe


class Spikes(NamedTuple):
    """Spikes in order of time, then neuron. A spike's time is the end of its step."""

    neuron: NDArray[np.int64]
    time_ms: NDArray[np.float64]


class Trace(NamedTuple):
    """`values[sample, i]` is the state of `neuron[i]` at `time_ms[sample]`."""

    time_ms: NDArray[np.float64]
    neuron: NDArray[np.int64]
    values: NDArray[np.floating]


@dataclass(frozen=True)
class Activity:
    """One trial's observations, under the names of their probes, up to `stopped_ms`."""

    spikes: Mapping[str, Spikes]
    traces: Mapping[str, Trace]
    status: Status
    stopped_ms: float

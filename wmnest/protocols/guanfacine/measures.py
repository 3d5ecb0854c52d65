"""Statistics of stored trials, for both claims and figures."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from wmnest.protocols._shared import good_trials
from wmnest.protocols.guanfacine.delayed_response import DELAYS_S
from wmnest.protocols.guanfacine.reference import MISPERCEIVED, MONKEYS
from wmnest.runs import NotRecordedError
from wmnest.runs.run import Run

# The names that a run gives to the control and the two drugs, in that order.
Names = Mapping[str, str]
PLAIN_NAMES: Names = {drug: drug for drug in MONKEYS}


def delay_times_s(run: Run, rows: pd.DataFrame) -> NDArray[np.float64]:
    """The times of these trials' arrays, counted from the end of the cue."""
    first = rows.index[0]
    return (run.array(first, "time_ms").astype(float) - run.parameters(first)["cue_ms"]) / 1000


def at_delays(
    run: Run, rows: pd.DataFrame, array: str, delays_s: Sequence[float] = DELAYS_S
) -> NDArray[np.float64]:
    """A stored array as `[trial, delay]`."""
    times = delay_times_s(run, rows)
    samples = np.flatnonzero(np.isin(times, delays_s))
    if len(samples) < len(delays_s):
        raise NotRecordedError(f"Needs a cue, and a delay of {max(delays_s):g} s.")
    return run.stack(array, rows)[:, samples].astype(float)


def over_delay(run: Run, rows: pd.DataFrame, array: str) -> NDArray[np.float64]:
    """Each trial's mean of a stored array after the cue."""
    return run.stack(array, rows)[:, delay_times_s(run, rows) > 0].mean(axis=1, dtype=float)


def as_published(values: NDArray[np.float64], rows: pd.DataFrame) -> NDArray[np.float64]:
    """The mean over trials, with missed cues weighted to their share in the published runs."""
    seen = rows.perceived.to_numpy(dtype=bool)
    if seen.all() or not seen.any():
        return values.mean(axis=0)
    return (1 - MISPERCEIVED) * values[seen].mean(axis=0) + MISPERCEIVED * values[~seen].mean(
        axis=0
    )


def by_network(rows: pd.DataFrame, values: ArrayLike) -> pd.Series:
    """One value for each trial number, so that conditions subtract network by network."""
    return pd.Series(values, index=rows.trial).groupby(level=0).mean()


def drug_trials(run: Run, names: Names) -> dict[str, pd.DataFrame]:
    return {drug: good_trials(run, name) for drug, name in names.items()}


def distance_to_monkeys(accuracies: Mapping[str, ArrayLike]) -> float:
    """The root mean square over the twelve points."""
    differences = [np.subtract(accuracies[drug], MONKEYS[drug]) for drug in MONKEYS]
    return float(np.sqrt(np.mean(np.square(differences))))

"""What the claims of several papers need: intervals, and verdicts from them.

A verdict is True, False, or None where the interval leaves the question open.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wmnest.analysis import Interval, bootstrap_interval
from wmnest.runs.run import Run

_MOST_PANELS = 12


def good_trials(run: Run, condition: str, **values: object) -> pd.DataFrame:
    """A condition's good trials, narrowed to those with these values in their columns."""
    rows = run.good[run.good.condition == condition]
    for column, value in values.items():
        rows = rows[rows[column] == value]
    return rows


def cells(run: Run) -> dict[str, pd.DataFrame]:
    """The good trials of each condition and combination of swept values, under a label."""
    found = {}
    for name in run.conditions:
        keys = list(run.sweep(name))
        rows = run.good[run.good.condition == name]
        for (_, *values), group in rows.groupby(["condition", *keys], sort=False, dropna=False):
            swept = (f"{key} = {_short(value)}" for key, value in zip(keys, values, strict=True))
            found[", ".join([name, *swept])] = group
    return found


def titled_panels(groups: dict[str, pd.DataFrame]) -> tuple[Any, list[tuple[Any, pd.DataFrame]]]:
    """A titled panel for each of the first groups of trials."""
    from wmnest.analysis.plots import literal, new_figure

    count = min(len(groups), _MOST_PANELS)
    columns = 2 if count == 4 else min(count, 3)
    figure, axes = new_figure(-(-count // columns), columns, squeeze=False)
    for spare in axes.flat[count:]:
        spare.remove()
    if count < len(groups):
        figure.suptitle(f"The first {count} of {len(groups)}", fontsize=10)
    panels = []
    for ax, (label, rows) in zip(axes.flat[:count], groups.items(), strict=False):
        ax.set_title(literal(label), fontsize=10)
        panels.append((ax, rows))
    return figure, panels


def mean_interval(values: ArrayLike) -> Interval:
    """The mean of the values that are not NaN, with its 95 % bootstrap interval."""
    return bootstrap_interval(np.mean, _present(values))


def difference_interval(values: ArrayLike, reference: ArrayLike) -> Interval:
    """The difference of two independent samples' means."""
    return bootstrap_interval(
        lambda a, b: a.mean() - b.mean(), _present(values), _present(reference)
    )


def above(interval: Interval, bound: float, margin: float = 0.0) -> bool | None:
    """True if all of the interval is above `bound`; else False if none passes `bound + margin`.

    `margin` is the least effect that counts. Without it, an absent effect stays open for ever.
    """
    if interval.low > bound:
        return True
    return False if interval.high <= bound + margin else None


def below(interval: Interval, bound: float, margin: float = 0.0) -> bool | None:
    """The mirror image of `above`."""
    return above(Interval(-interval.value, -interval.high, -interval.low), -bound, margin)


def within(interval: Interval, low: float, high: float) -> bool | None:
    """True if all of the interval is between `low` and `high`, False if none of it is."""
    return all_hold([above(interval, low), below(interval, high)])


def all_hold(verdicts: Iterable[bool | None]) -> bool | None:
    """False if any verdict is; else open if any is."""
    each = list(verdicts)
    if any(verdict is not None and not verdict for verdict in each):
        return False
    return None if None in each else True


def _present(values: ArrayLike) -> np.ndarray:
    numbers = np.asarray(values, dtype=float)
    return numbers[~np.isnan(numbers)]


def _short(value: object) -> str:
    return f"{value:g}".replace("nan", "none") if isinstance(value, float) else str(value)

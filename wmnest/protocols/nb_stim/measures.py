"""Statistics of a run that the claims and the figures share."""

import pandas as pd

from wmnest.runs.run import Run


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


def _short(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)

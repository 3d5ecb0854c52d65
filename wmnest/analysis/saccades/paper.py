"""The values that Mahrach et al. 2024 print for the monkeys, beside those of a table."""

from typing import Any

import numpy as np
import pandas as pd

from wmnest.analysis.saccades.statistics import Summary

__all__ = ["compare_with_paper"]

# The figure, the quantity and its printed value, then the table, column and row that hold ours.
_PRINTED: list[tuple[str, str, str, str, str, dict[str, Any]]] = [
    ("3E", "SD, first, off", "6.09", "spread", "sd_deg", {"task": "first", "condition": "off"}),
    ("3E", "SD, first, on", "5.0", "spread", "sd_deg", {"task": "first", "condition": "on"}),
    ("3F", "SD, second, off", "7.31", "spread", "sd_deg", {"task": "second", "condition": "off"}),
    ("3F", "SD, second, on", "5.49", "spread", "sd_deg", {"task": "second", "condition": "on"}),
    ("3E", "Levene's F, first", "44.75", "levene", "F", {"task": "first"}),
    ("3F", "Levene's F, second", "68.18", "levene", "F", {"task": "second"}),
    *(
        (figure, f"Eq. {eq}, {term}", value, "regressions", "beta", {"equation": eq, "term": term})
        for figure, eq, term, value in [
            ("3E-F", 20, "NB", "-12.2"),
            ("3E-F", 20, "NB x task", "-12.4"),
            ("4E", 21, "NB", "-0.54"),
            ("4F", 22, "NB", "-2.66"),
            ("4F", 22, "NB x distance", "-23.10"),
        ]
    ),
]


def compare_with_paper(summary: Summary) -> pd.DataFrame:
    """One row per printed value. It is reproduced if ours rounds to the printed digits."""
    rows = []
    for figure, quantity, printed, table, column, labels in _PRINTED:
        results = getattr(summary, table)
        match = results[(results[list(labels)] == pd.Series(labels)).all(axis=1)]
        ours = match[column].item() if len(match) else np.nan
        digits = len(printed.partition(".")[2])
        if np.isnan(ours):
            verdict = "too few trials"
        else:
            verdict = "reproduced" if f"{ours:.{digits}f}" == printed else "not reproduced"
        rows.append((figure, quantity, printed, ours, verdict))
    return pd.DataFrame(rows, columns=["figure", "quantity", "paper", "ours", "verdict"])

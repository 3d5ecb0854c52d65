"""The behaviour table, from the workbook of Qi et al. 2021, a tidy table or a model's trials."""

import re
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from wmnest.analysis.circular import wrap_positive
from wmnest.analysis.saccades.cells import Sheet, TableError, key, read_sheets

__all__ = ["from_model", "read_saccades"]

CONDITIONS = ("off", "on")
TASKS = ("first", "second")
ECCENTRICITY_DVA = 12.0

_TIDY = ("monkey", "nb_stim", "task", "s1_deg", "s2_deg", "latency_ms")
_TIDY_ENDPOINT = ("x_dva", "y_dva")
_AUTHORS = ("class", "latency", "endpointX", "endpointY")
_AUTHORS_TITLE = re.compile(r"(?:inf)?(.+?)(no)?stim")
_STIMULATION = {
    **dict.fromkeys(("0", "off", "false", "no"), "off"),
    **dict.fromkeys(("1", "on", "true", "yes"), "on"),
}
_TASK = {f"{prefix}{task}": task for task in TASKS for prefix in ("", "remember")}

# The task, S1 and S2 of classes 1 to 20. The workbook's own coordinates are zero for one monkey.
_CLASSES = [
    *(("first", 0, s2) for s2 in (180, 90, 45, 0, np.nan)),
    *(("first", 180, s2) for s2 in (0, 90, 135, 180, np.nan)),
    *(("second", 0, s2) for s2 in (180, 90, 45, 0)),
    ("second", np.nan, 0),
    *(("second", 180, s2) for s2 in (0, 90, 135, 180)),
    ("second", np.nan, 180),
]


def read_saccades(path: str | PathLike[str]) -> pd.DataFrame:
    """The behaviour table of the authors' workbook, or of a tidy table as text or a workbook.

    Trials with an endpoint and a positive latency are `valid`. Raises `TableError`.
    """
    parts = []
    for sheet in read_sheets(Path(path), _TIDY + _TIDY_ENDPOINT + _AUTHORS):
        tidy, authors = sum(map(sheet.has, _TIDY)), sum(map(sheet.has, _AUTHORS))
        if tidy >= max(2, authors):
            parts.append(_tidy(sheet))
        elif authors >= 2 or (sheet.title.startswith("Inf_") and _title(sheet)):
            parts.append(_authors(sheet))
    if not parts:
        raise TableError(
            f"{path} holds no table of saccades. A tidy table needs the columns "
            f"{', '.join(_TIDY + _TIDY_ENDPOINT)}, and the authors' sheets {', '.join(_AUTHORS)}."
        )
    return pd.concat(parts, ignore_index=True)


def from_model(trials: pd.DataFrame) -> pd.DataFrame:
    """The behaviour table of those of a run's trials whose `condition` is `off` or `on`.

    It needs `cue_deg` and `response_deg`. Without `task` the task is `first`, and without
    `distractor_deg` there is none. A response lands as far from fixation as the stimuli are.
    """
    if missing := [name for name in ("condition", "cue_deg", "response_deg") if name not in trials]:
        raise TableError(f"The model's trials have no column {', '.join(missing)}.")
    kept = trials[trials["condition"].isin(CONDITIONS)]
    if kept.empty:
        found = ", ".join(map(str, trials["condition"].unique())) or "none"
        raise TableError(f"The model has no trials of the conditions off and on. It has: {found}.")
    if "task" in kept and not kept["task"].isin(TASKS).all():
        raise TableError("The model's task must be first or second in every trial.")
    response = kept["response_deg"].to_numpy(float)
    return _table(
        subject="model",
        condition=kept["condition"].to_numpy(str),
        task=np.asarray(kept.get("task", "first"), str),
        cue_deg=kept["cue_deg"].to_numpy(float),
        distractor_deg=np.asarray(kept.get("distractor_deg", np.nan), float),
        endpoint=_on_ring(response),
        valid=True,
    )


def _tidy(sheet: Sheet) -> pd.DataFrame:
    angles_only = sheet.has("response_deg") and not any(map(sheet.has, _TIDY_ENDPOINT))
    sheet.require(_TIDY if angles_only else _TIDY + _TIDY_ENDPOINT)
    subject = sheet.names("monkey")
    condition = sheet.choices("nb_stim", _STIMULATION, "0, 1, off or on")
    task = np.array(sheet.choices("task", _TASK, "first or second"))
    cue, distractor = _roles(task, sheet.numbers("s1_deg"), sheet.numbers("s2_deg"))
    sheet.refuse(np.isnan(cue), "the stimulus to remember, s1_deg or s2_deg, is empty.")
    if angles_only:
        endpoint = _on_ring(sheet.numbers("response_deg"))
    else:
        endpoint = _endpoints(sheet, *_TIDY_ENDPOINT)
    valid = sheet.numbers("latency_ms") > 0
    table = _table(subject, condition, task, cue, distractor, endpoint, valid)
    return table.assign(miss_dva=np.nan) if angles_only else table


def _authors(sheet: Sheet) -> pd.DataFrame:
    sheet.require(_AUTHORS)
    title = _title(sheet)
    if title is None:
        raise TableError(
            f"{sheet.place} has the authors' columns, so its name must give the monkey and the "
            "condition, as Inf_GruStim and Inf_GruNoStim do."
        )
    codes = {str(code): stimuli for code, stimuli in enumerate(_CLASSES, start=1)}
    task, s1, s2 = map(np.array, zip(*sheet.choices("class", codes, "1 to 20"), strict=True))
    endpoint = _endpoints(sheet, "endpointX", "endpointY")
    condition = "off" if title[2] else "on"
    valid = sheet.numbers("latency") > 0
    return _table(title[1].upper(), condition, task, *_roles(task, s1, s2), endpoint, valid)


def _title(sheet: Sheet) -> re.Match[str] | None:
    return _AUTHORS_TITLE.fullmatch(key(sheet.title))


def _roles(task: NDArray[np.str_], s1: ArrayLike, s2: ArrayLike) -> tuple[NDArray, NDArray]:
    """The target and the distractor."""
    return np.where(task == "first", s1, s2), np.where(task == "first", s2, s1)


def _endpoints(sheet: Sheet, x_column: str, y_column: str) -> NDArray[np.complex128]:
    x, y = sheet.numbers(x_column), sheet.numbers(y_column)
    sheet.refuse(np.isnan(x) != np.isnan(y), f"only one of {x_column} and {y_column} is given.")
    # The workbook stores a missing endpoint as (0, 0).
    return np.where((x == 0) & (y == 0), np.nan, x + 1j * y)


def _on_ring(angle_deg: NDArray[np.float64]) -> NDArray[np.complex128]:
    return np.multiply(ECCENTRICITY_DVA, np.exp(1j * np.radians(angle_deg)))


def _table(
    subject: ArrayLike,
    condition: ArrayLike,
    task: ArrayLike,
    cue_deg: NDArray[np.float64],
    distractor_deg: NDArray[np.float64],
    endpoint: NDArray[np.complex128],
    valid: ArrayLike,
) -> pd.DataFrame:
    columns = {
        "subject": subject,
        "condition": condition,
        "task": task,
        "cue_deg": wrap_positive(cue_deg),
        "distractor_deg": wrap_positive(distractor_deg),
        "response_deg": wrap_positive(np.angle(endpoint, deg=True)),
        "miss_dva": np.abs(endpoint - _on_ring(cue_deg)),
        "valid": np.logical_and(valid, ~np.isnan(endpoint)),
    }
    return pd.DataFrame({name: np.broadcast_to(v, cue_deg.shape) for name, v in columns.items()})

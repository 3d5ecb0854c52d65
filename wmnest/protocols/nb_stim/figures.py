"""Figures that suit any run of either ring. Matplotlib is imported only to draw."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from wmnest.analysis import fourier_moments, population_tuning
from wmnest.protocols.nb_stim.measures import cells
from wmnest.runs import Figure
from wmnest.runs.run import Run

if TYPE_CHECKING:
    import matplotlib.figure

_MOST_PANELS = 12
_MOST_TRAJECTORIES = 80


def _panels(
    groups: dict[str, pd.DataFrame],
) -> tuple[matplotlib.figure.Figure, list[tuple[Any, pd.DataFrame]]]:
    """A titled panel for each of the first groups of trials."""
    from wmnest.analysis.plots import literal, new_figure

    count = min(len(groups), _MOST_PANELS)
    columns = 2 if count == 4 else min(count, 3)
    figure, axes = new_figure(-(-count // columns), columns, squeeze=False)
    for spare in axes.flat[count:]:
        spare.remove()
    panels = []
    for ax, (label, rows) in zip(axes.flat[:count], groups.items(), strict=False):
        ax.set_title(literal(label), fontsize=10)
        panels.append((ax, rows))
    return figure, panels


def _mark_stimuli(ax: Any, run: Run, row: pd.Series) -> None:
    p = run.parameters(row)
    onsets = [p["first_ms"], p["second_ms"]][:: 1 if p["task"] == "first" else -1]
    for onset, key, fill in zip(onsets, ("cue_deg", "distractor_deg"), ("w", "none"), strict=True):
        if p[key] is not None:
            ax.plot(onset, p[key] % 360, ">", color="w", markerfacecolor=fill, clip_on=False)


def _draw_activity(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import plot_activity

    figure, panels = _panels(cells(run))
    # A bump in the middle of the axis is not cut in two.
    shown = [rows.loc[(rows.cue_deg % 360 - 180).abs().idxmin()] for _, rows in panels]
    maps = [run.array(row, "activity") for row in shown]
    # The response to the cue may be far stronger than the memory of it.
    top = max(1.0, *(1.2 * rates[-len(rates) // 3 :].max() for rates in maps))
    for (ax, _), row, rates in zip(panels, shown, maps, strict=True):
        plot_activity(ax, run.array(row, "edges_ms"), rates, max_hz=top)
        _mark_stimuli(ax, run, row)
    return figure


def draw_position(run: Run, groups: dict[str, pd.DataFrame]) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import COLOURS, plot_trajectories

    figure, panels = _panels(groups)
    for index, (ax, rows) in enumerate(panels):
        for row in rows.index[:_MOST_TRAJECTORIES]:
            edges = run.array(row, "edges_ms")
            cued = edges[:-1] >= run.parameters(row)["first_ms"]
            angles = fourier_moments(run.array(row, "activity")[cued]).angle_deg
            times = (edges[:-1] + np.diff(edges) / 2)[cued]
            plot_trajectories(ax, times, angles, colour=COLOURS[index % len(COLOURS)])
    return figure


def plot_profiles(ax: Any, run: Run, groups: dict[str, pd.DataFrame]) -> None:
    """Each group's final rates, centred on each trial's response."""
    from wmnest.analysis.plots import plot_tuning

    curves = {}
    for label, rows in groups.items():
        profiles = run.stack("profile", rows)
        curves[label] = population_tuning(profiles, rows.response_deg, bins=profiles.shape[1])
    plot_tuning(ax, curves, reference="response")


def _draw_tuning(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import new_figure

    figure, ax = new_figure(panel=(5.5, 3.5))
    plot_profiles(ax, run, cells(run))
    return figure


ACTIVITY = Figure(
    "activity",
    "Activity over time in one trial of each condition. The filled triangle marks the cue, and an "
    "open one the distractor. The colours are scaled to the delay.",
    _draw_activity,
)
POSITION = Figure(
    "position",
    f"The bump's position from the first stimulus on, in up to {_MOST_TRAJECTORIES} trials.",
    lambda run: draw_position(run, cells(run)),
)
TUNING = Figure(
    "tuning",
    "Population tuning at the end of the delay: the mean over trials, with its standard error.",
    _draw_tuning,
)

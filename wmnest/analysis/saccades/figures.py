"""Figs 1B, 3E-F and 4E-F of Mahrach et al. 2024. Each labelled summary gets a row of panels."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wmnest.analysis import plots
from wmnest.analysis.saccades.statistics import CUT_DEG, WINDOW_DVA, Summary
from wmnest.analysis.saccades.table import CONDITIONS, TASKS

__all__ = ["draw_deviations", "draw_distraction", "draw_performance"]

# Where trials with a single stimulus stand on the axis of distances.
_ALONE_AT_DEG = 235.0


def draw_performance(summaries: Mapping[str, Summary]) -> Figure:
    """Percent correct against the distance between the stimuli, with Wilson intervals."""

    def panel(ax: Axes, summary: Summary, column: int) -> str:
        _by_distance(ax, summary.performance, TASKS[column], "correct_percent")
        ax.set_ylabel(f"Within {WINDOW_DVA:g} visual degrees (%)")
        plots.legend(ax)
        return f"remember {TASKS[column]}"

    return _rows(summaries, panel, share_y=True)


def draw_deviations(summaries: Mapping[str, Summary]) -> Figure:
    """The distributions of responses about the mean response to the same stimuli."""

    def panel(ax: Axes, summary: Summary, column: int) -> str:
        trials = summary.trials[summary.trials["task"] == TASKS[column]]
        samples = {c: trials.loc[trials["condition"] == c, "deviation_deg"] for c in CONDITIONS}
        if trials["deviation_deg"].notna().any():
            labelled = {
                f"NB {name}" + (f"\nSD {values.std(ddof=0):.2f}°" if values.count() else ""): values
                for name, values in samples.items()
            }
            plots.plot_endpoints(ax, labelled, bins=31)
            ax.set_xlim(-CUT_DEG, CUT_DEG)
        return f"remember {TASKS[column]}"

    return _rows(summaries, panel, share_y=True)


def draw_distraction(summaries: Mapping[str, Summary]) -> Figure:
    """Attraction and unbiased SD against the distractor's distance, with bootstrap intervals."""

    def panel(ax: Axes, summary: Summary, column: int) -> str:
        quantity, label = [
            ("attraction_deg", "Bias towards the distractor (°)"),
            ("unbiased_sd_deg", "Response SD (°)"),
        ][column]
        _by_distance(ax, summary.distraction, "first", quantity)
        ax.set_ylabel(label)
        if ax.has_data():
            ax.axhline(0, color=plots.GREY, linewidth=0.6)
        # Attraction may lie anywhere, but an SD leaves the foot of its panel free.
        if column == 1:
            plots.legend(ax, loc="lower right", borderaxespad=1.2)
        return "remember first"

    return _rows(summaries, panel, share_y=False)


def _rows(
    summaries: Mapping[str, Summary], panel: Callable[[Axes, Summary, int], str], *, share_y: bool
) -> Figure:
    figure, axes = plots.new_figure(len(summaries), 2, squeeze=False, sharey=share_y and "row")
    for row, (label, summary) in zip(axes, summaries.items(), strict=True):
        for column, ax in enumerate(row):
            ax.set_title(f"{plots.literal(label)}: {panel(ax, summary, column)}", fontsize=11)
            if not ax.has_data():
                ax.set_axis_off()
                ax.text(0.5, 0.5, "No such trials", ha="center", transform=ax.transAxes)
    return figure


def _by_distance(ax: Axes, table: pd.DataFrame, task: str, quantity: str) -> None:
    table = table[table["task"] == task]
    name = quantity.rpartition("_")[0]
    for condition, colour, nudge in zip(CONDITIONS, plots.COLOURS, (-2.5, 2.5), strict=False):
        rows = table[table["condition"] == condition]
        for index, (_, part) in enumerate(rows.groupby(rows["distance_deg"].isna())):
            plots.plot_points(
                ax,
                part["distance_deg"].fillna(_ALONE_AT_DEG) + nudge,
                part[[quantity, f"{name}_low", f"{name}_high"]],
                label=None if index else f"NB {condition}",
                colour=colour,
            )
    ticks = np.unique(table["distance_deg"].fillna(_ALONE_AT_DEG).to_numpy(float))
    ax.set_xticks(ticks, ["one\nstimulus" if x == _ALONE_AT_DEG else f"{x:g}" for x in ticks])
    ax.set_xlabel("Distance between the stimuli (°)")
    if ticks.size:
        ax.set_xlim(ticks[0] - 20, ticks[-1] + 20)

"""Figures and panels that suit either ring."""

from collections.abc import Callable
from functools import lru_cache
from io import StringIO

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wmnest.analysis import Interval, plots, population_tuning, saccades
from wmnest.protocols._shared import cells, mean_interval, titled_panels
from wmnest.protocols.nb_stim.measures import deviations, spread, trajectories
from wmnest.runs import NotRecordedError
from wmnest.runs.run import Run

Groups = dict[str, pd.DataFrame]
Levels = dict[float, pd.DataFrame]

DIFFUSIVITY = "Diffusivity (deg²/s)"
_MOST_TRAJECTORIES = 80


def activity(run: Run) -> Figure:
    figure, panels = titled_panels(cells(run))
    shown = [_example(rows) for _, rows in panels]
    maps = [run.array(row, "activity") for row in shown]
    # The response to the cue may be far stronger than the memory of it.
    top = max(1.0, *(1.2 * rates[-len(rates) // 3 :].max() for rates in maps))
    for (ax, _), row, rates in zip(panels, shown, maps, strict=True):
        plots.plot_activity(ax, run.array(row, "edges_ms"), rates, max_hz=top)
        p = run.parameters(row)
        other = "second" if p["task"] == "first" else "first"
        for order, place, fill in (p["task"], p["cue_deg"], "w"), (other, p["distractor_deg"], "r"):
            if place is not None:
                ax.plot(p[f"{order}_ms"], place % 360, ">", color="k", mfc=fill, clip_on=False)
    return figure


def _example(rows: pd.DataFrame) -> pd.Series:
    """A trial whose bump is not cut by the edge of the axis, if there is one."""
    return rows.loc[(rows.cue_deg % 360 - 180).abs().idxmin()]


def position(run: Run, groups: Groups | None = None) -> Figure:
    figure, panels = titled_panels(groups or cells(run))
    for index, (ax, rows) in enumerate(panels):
        colour = plots.COLOURS[index % len(plots.COLOURS)]
        # A timeline may differ from trial to trial.
        for row in rows.index[:_MOST_TRAJECTORIES]:
            times, angles = trajectories(run, rows.loc[[row]])
            cued = times > run.parameters(row)["first_ms"]
            plots.plot_trajectories(ax, times[cued], angles[:, cued], colour=colour)
    return figure


def tuning(run: Run) -> Figure:
    figure, ax = plots.new_figure(panel=(5.5, 3.5))
    plot_profiles(ax, run, cells(run))
    return figure


def tuning_and_endpoints(run: Run) -> Figure:
    figure, (left, right) = plots.new_figure(1, 2, panel=(4.5, 3.3))
    plot_profiles(left, run, cells(run))
    plot_deviations(right, cells(run))
    return figure


def plot_profiles(ax: Axes, run: Run, groups: Groups) -> None:
    """Each group's final rates, centred on each trial's response."""
    curves = {}
    for label, rows in groups.items():
        profiles = run.stack("profile", rows)
        curves[label] = population_tuning(profiles, rows.response_deg, bins=profiles.shape[1])
    plots.plot_tuning(ax, curves, reference="response")


def plot_deviations(ax: Axes, groups: Groups) -> None:
    labelled = {
        f"{label}\nSD {spread(rows).value:.1f}°".replace("\nSD nan°", ""): deviations(rows)
        for label, rows in groups.items()
    }
    plots.plot_endpoints(ax, labelled, bins=21)


def plot_curve(
    ax: Axes, levels: Levels, measure: Callable[[pd.DataFrame], Interval], label: str | None = None
) -> None:
    colour = plots.GREY if ax.lines else "black"
    intervals = [measure(rows) for rows in levels.values()]
    plots.plot_points(ax, list(levels), intervals, label=label, colour=colour)


def plot_tuning_curve(ax: Axes, levels: Levels, xlabel: str) -> None:
    plot_curve(ax, levels, lambda rows: mean_interval(rows.tuning))
    ax.set(xlabel=xlabel, ylabel="Tuning, F1/F0", ylim=(0, None))


def log_scale(ax: Axes) -> None:
    """A logarithmic y axis, unless nothing positive is drawn."""
    if ax.dataLim.ymax > 0:
        ax.set_yscale("log")


def performance(run: Run) -> Figure:
    return saccades.draw_performance(_behaviour(run))


def precision(run: Run) -> Figure:
    return saccades.draw_deviations(_behaviour(run))


def distraction(run: Run) -> Figure:
    return saccades.draw_distraction(_behaviour(run))


def _behaviour(run: Run) -> dict[str, saccades.Summary]:
    """The analysis of the monkeys' saccades, applied to the model's responses."""
    stimuli = [key for key in ("task", "cue_deg", "distractor_deg") if key in run.good]
    if run.good.duplicated(["condition", "trial", *stimuli]).any():
        raise NotRecordedError("This would pool trials of different swept values.")
    try:
        return {"model": _summary(saccades.from_model(run.good).to_csv(index=False))}
    except saccades.TableError as error:
        raise NotRecordedError(str(error)) from None


# Three figures share the summary, which takes seconds. As text, the table can be its key.
@lru_cache(maxsize=1)
def _summary(table: str) -> saccades.Summary:
    return saccades.summarise(pd.read_csv(StringIO(table)))

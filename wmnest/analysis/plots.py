"""One style for all figures, and the plots that ring models share. Nothing here uses pyplot."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from wmnest.analysis.circular import wrap_positive
from wmnest.analysis.tuning import TuningCurve

__all__ = [
    "COLOURS",
    "GREY",
    "legend",
    "literal",
    "new_figure",
    "plot_activity",
    "plot_band",
    "plot_endpoints",
    "plot_points",
    "plot_raster",
    "plot_trajectories",
    "plot_tuning",
]

# Okabe and Ito's palette, which stays distinct under the common colour deficiencies.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000", "#F0E442")
GREY = "#777777"


def new_figure(
    rows: int = 1, columns: int = 1, *, panel: tuple[float, float] = (4.0, 3.0), **subplots: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, as from `Figure.subplots`. `panel` is each one's size in inches."""
    figure = Figure(figsize=(panel[0] * columns, panel[1] * rows), dpi=130, layout="constrained")
    axes = figure.subplots(rows, columns, **subplots)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.set_prop_cycle(color=COLOURS)
        ax.tick_params(labelsize=9)
    return figure, axes


def literal(text: object) -> str:
    """A user's text, such as a condition's name, made safe for a title or a label.

    Matplotlib reads `$` as mathematics and hides legend entries that begin with `_`.
    The plots below apply this to their labels.
    """
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def legend(ax: Axes, **options: Any) -> None:
    """A plain legend, if anything has a label."""
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**{"frameon": False, "fontsize": 9, **options})


def plot_activity(
    ax: Axes,
    edges_ms: ArrayLike,
    rates_hz: ArrayLike,
    *,
    max_hz: float | None = None,
    colourbar: bool = True,
) -> None:
    """A map of `rates_hz[bin, sector]`, as from `sector_rates`. Share `max_hz` between panels."""
    rates = np.asarray(rates_hz)
    sectors = rates.shape[1]
    # Sector 0 straddles the seam, so it is drawn at both ends.
    closed = np.column_stack([rates, rates[:, 0]]).T
    borders = 360.0 * (np.arange(sectors + 2) - 0.5) / sectors
    mesh = ax.pcolormesh(
        np.asarray(edges_ms), borders, closed, cmap="viridis", vmin=0, vmax=max_hz, rasterized=True
    )
    _ring_against_time(ax, "Preferred angle (°)")
    if colourbar:
        ax.figure.colorbar(mesh, ax=ax, label="Rate (Hz)")


def plot_raster(
    ax: Axes,
    neuron: ArrayLike,
    time_ms: ArrayLike,
    *,
    ring_size: int | None = None,
    max_spikes: int = 30_000,
    colour: str = "black",
) -> None:
    """A dot per spike, by angle if `ring_size` is given. Past `max_spikes`, every n-th neuron."""
    neurons, times = np.asarray(neuron), np.asarray(time_ms)
    stride = max(1, -(-neurons.size // max_spikes))
    shown = np.isin(neurons, np.unique(neurons)[::stride])
    height = neurons[shown] if ring_size is None else 360.0 * neurons[shown] / ring_size
    ax.plot(times[shown], height, ".", color=colour, markersize=1.6, mew=0, rasterized=True)
    if ring_size is None:
        ax.set(xlabel="Time (ms)", ylabel="Neuron")
    else:
        _ring_against_time(ax, "Preferred angle (°)")


def plot_trajectories(
    ax: Axes, time_ms: ArrayLike, angle_deg: ArrayLike, *, colour: str = COLOURS[0]
) -> None:
    """A line for each row of `angle_deg[trial, time]`, broken where it leaves the axis."""
    # The axis is cut between the usual eight cues, so that none of them sits on its edge.
    cut = -22.5
    times = np.asarray(time_ms, dtype=float)
    for angles in np.atleast_2d(wrap_positive(np.asarray(angle_deg) - cut) + cut):
        seams = np.flatnonzero(np.abs(np.diff(angles)) > 180.0) + 1
        broken = np.insert(times, seams, np.nan), np.insert(angles, seams, np.nan)
        ax.plot(*broken, color=colour, linewidth=0.8, alpha=0.7)
    _ring_against_time(ax, "Bump position (°)")
    ax.set_ylim(cut, cut + 360.0)


def plot_band(
    ax: Axes,
    x: ArrayLike,
    intervals: ArrayLike,
    *,
    label: str | None = None,
    colour: str | None = None,
    **line: Any,
) -> None:
    """A curve in a shaded band. `intervals` has an `Interval` or (value, low, high) for each x."""
    value, low, high = np.asarray(intervals, dtype=float).reshape(-1, 3).T
    (curve,) = ax.plot(np.asarray(x), value, label=_label(label), color=colour, **line)
    ax.fill_between(np.asarray(x), low, high, color=curve.get_color(), alpha=0.2, linewidth=0)


def plot_points(
    ax: Axes,
    x: ArrayLike,
    intervals: ArrayLike,
    *,
    label: str | None = None,
    colour: str | None = None,
    **line: Any,
) -> None:
    """As `plot_band`, with markers and error bars. `linestyle=""` leaves the points unjoined."""
    value, low, high = np.asarray(intervals, dtype=float).reshape(-1, 3).T
    style = {"marker": "o", "markersize": 5, **line}
    (points,) = ax.plot(np.asarray(x), value, label=_label(label), color=colour, **style)
    ax.vlines(np.asarray(x), low, high, color=points.get_color(), linewidth=1.2)


def plot_tuning(ax: Axes, curves: Mapping[str, TuningCurve], *, reference: str = "cue") -> None:
    """Labelled curves from `population_tuning`, each in a band of one standard error."""
    for label, (angles, rate, sem) in curves.items():
        plot_band(ax, angles, np.column_stack([rate, rate - sem, rate + sem]), label=label)
    ax.set(xlim=(-180, 180), xticks=range(-180, 181, 90), ylim=(0, None))
    ax.set(xlabel=f"Preferred angle from the {literal(reference)} (°)", ylabel="Rate (Hz)")
    legend(ax)


def plot_endpoints(ax: Axes, deviations_deg: Mapping[str, ArrayLike], *, bins: int = 25) -> None:
    """Labelled histograms of `response_deviations`, each under the Gaussian with its SD."""
    samples = {label: np.asarray(values, float) for label, values in deviations_deg.items()}
    samples = {label: values[~np.isnan(values)] for label, values in samples.items()}
    reach = max([1.0, *(np.abs(values).max(initial=0) for values in samples.values())])
    edges, grid = np.linspace(-reach, reach, bins + 1), np.linspace(-reach, reach, 301)
    for index, (label, values) in enumerate(samples.items()):
        colour = COLOURS[index % len(COLOURS)]
        if values.size:
            density, _ = np.histogram(values, edges, density=True)
            ax.stairs(density, edges, fill=True, color=colour, alpha=0.3)
        sd = values.std() if values.size else 0.0
        if sd > 1e-9:
            bell = np.exp(-0.5 * ((grid - values.mean()) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))
        else:
            bell = np.full(grid.size, np.nan)
        ax.plot(grid, bell, color=colour, label=literal(label))
    ax.set(xlabel="Deviation from the mean response (°)", ylabel="Density (1/°)")
    legend(ax)


def _label(label: str | None) -> str | None:
    return None if label is None else literal(label)


def _ring_against_time(ax: Axes, ylabel: str) -> None:
    ax.set(xlabel="Time (ms)", ylabel=ylabel, ylim=(0, 360), yticks=range(0, 361, 90))

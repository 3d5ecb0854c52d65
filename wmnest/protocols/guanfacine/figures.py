"""The paper's figures, for any conditions and sweeps. Matplotlib is imported only to draw."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from wmnest.analysis import bin_edges, binned_counts
from wmnest.protocols._shared import cells
from wmnest.protocols.guanfacine.delayed_response import DELAYS_S
from wmnest.protocols.guanfacine.measures import Names, delay_times_s
from wmnest.protocols.guanfacine.reference import MONKEYS
from wmnest.protocols.guanfacine.tuning import SAMPLE_INTERCEPTS
from wmnest.runs import Figure
from wmnest.runs.run import Run

if TYPE_CHECKING:
    import matplotlib.figure

_MOST_COLUMNS = 6
_MOST_TRACES = 24
_RASTER_BINS = 400
_DELAY = "Delay (s)"


def _groups(run: Run, names: Names | None) -> Iterator[tuple[str, pd.DataFrame, str]]:
    """Label, trials and colour of each cell of these conditions, or of all."""
    from wmnest.analysis.plots import COLOURS

    groups = [
        (label, rows)
        for label, rows in cells(run).items()
        if names is None or rows.condition.iloc[0] in names.values()
    ]
    for index, (label, rows) in enumerate(groups):
        yield label, rows, COLOURS[index % len(COLOURS)]


def _plot_mean(
    ax: Any, x: NDArray[np.floating], trials: NDArray[np.floating], label: str, colour: str
) -> None:
    """The mean of `trials[trial, x]` in its 95 % band."""
    from wmnest.analysis.plots import plot_band

    table = pd.DataFrame(trials)
    mean, half = table.mean(), ndtri(0.975) * table.sem()
    plot_band(ax, x, np.column_stack([mean, mean - half, mean + half]), label=label, colour=colour)


def _draw_forgetting(names: Names | None, run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import GREY, legend, new_figure

    figure, (left, right) = new_figure(1, 2, panel=(4.8, 3.6))
    colours = {}
    for label, rows, colour in _groups(run, names):
        times, colours[label] = delay_times_s(run, rows), colour
        _plot_mean(left, times, np.abs(run.stack("decoded", rows)), label, colour)
        accuracy = run.stack("accuracy", rows)[:, times >= 0]
        _plot_mean(right, times[times >= 0], accuracy, label, colour)
    for (drug, accuracies), marker in zip(MONKEYS.items(), "o^v", strict=True):
        colour = colours.get(names[drug] if names else drug, GREY)
        style = {"color": colour, "markerfacecolor": "white", "linewidth": 0.8}
        right.plot(DELAYS_S, accuracies, f"{marker}:", label=f"monkeys, {drug}", **style)
    left.set(xlabel=_DELAY, ylabel="Magnitude of the decoded cue", ylim=(0, None))
    right.set(xlabel=_DELAY, ylabel="Accuracy", ylim=(min(0.5, right.get_ylim()[0]), 1.01))
    legend(left)
    legend(right, handles=right.lines[-len(MONKEYS) :], loc="lower left")
    return figure


def _draw_firing(names: Names | None, run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import legend, new_figure

    figure, axes = new_figure(1, 2, panel=(4.8, 3.6), sharey=True)
    for ax, group in zip(axes, ("preferred", "nonpreferred"), strict=True):
        for label, rows, colour in _groups(run, names):
            _plot_mean(ax, delay_times_s(run, rows), run.stack(f"{group}_hz", rows), label, colour)
        ax.set(xlabel=_DELAY, title=f"{group.capitalize()} neurons")
    axes[0].set(ylabel="Rate (Hz)", ylim=(0, None))
    legend(axes[0], loc="lower right")
    return figure


def _draw_stability(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import GREY, legend, literal, new_figure

    groups = list(_groups(run, None))[:_MOST_COLUMNS]
    figure, axes = new_figure(
        2, len(groups), panel=(3.2, 2.6), squeeze=False, sharex="col", sharey="row"
    )
    for (top, bottom), (label, rows, colour) in zip(axes.T, groups, strict=True):
        top.set_title(literal(label), fontsize=10)
        if "memory" in run.recorded(rows.index[0]):
            _plot_spike_density(top, run, rows.index[0])
        times, shown = delay_times_s(run, rows), rows[:_MOST_TRACES]
        cues = bottom.plot(times, run.stack("decoded", shown).T, color=colour, linewidth=0.5)
        cues[0].set_label("cue")
        bottom.plot(times, run.stack("ramp", shown).mean(axis=0), color=GREY, label="time")
        bottom.set_xlabel(_DELAY)
    axes[0, 0].set_ylabel("Neuron, by mean rate")
    axes[1, 0].set_ylabel("Decoded value")
    legend(axes[1, -1], loc="lower right")
    return figure


def _plot_spike_density(ax: Any, run: Run, row: int) -> None:
    """At hundreds of Hz a raster's dots would merge, so spikes are counted in bins."""
    start, stop = run.span_ms(row)
    edges = bin_edges(start, stop, max(10.0, (stop - start) // _RASTER_BINS))
    counts = binned_counts(*run.spikes(row, "memory"), run.sizes(row)["memory"], edges)
    counts = counts[:, run.neurons(row, "memory")]
    delay_s = (edges - run.parameters(row)["cue_ms"]) / 1000
    ordered = counts.T[np.argsort(counts.sum(axis=0))]
    ax.pcolormesh(delay_s, np.arange(len(ordered) + 1), ordered, cmap="Greys", rasterized=True)


def _draw_tuning(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import legend, new_figure

    figure, axes = new_figure(1, len(SAMPLE_INTERCEPTS) + 1, panel=(2.9, 3.2), sharey=True)
    for label, rows, colour in _groups(run, None):
        values = run.array(rows.index[0], "value")
        for ax, rates in zip(axes[:-1], run.array(rows.index[0], "samples_hz"), strict=True):
            ax.plot(values, rates, color=colour)
        _plot_mean(axes[-1], values, run.stack("mean_hz", rows), label, colour)
    titles = [*(f"A neuron with intercept {c:g}" for c in SAMPLE_INTERCEPTS), "All neurons"]
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title, fontsize=10)
    figure.supxlabel("Value along the preferred direction", fontsize=10)
    axes[0].set_ylabel("Rate (Hz)")
    legend(axes[-1])
    return figure


def _drug_figure(
    name: str,
    caption: str,
    draw: Callable[[Names | None, Run], matplotlib.figure.Figure],
    simulation: str = "",
    names: Names | None = None,
) -> Figure:
    """The figure of all of a run's conditions, or of the three `names` of one simulation."""
    if names is None:
        return Figure(name, caption, partial(draw, None))
    caption = f"The {simulation.replace('_', ' ')} simulation. {caption}"
    return Figure(f"{simulation}_{name}", caption, partial(draw, names), tuple(names.values()))


forgetting = partial(
    _drug_figure,
    "forgetting",
    "The decoded cue and the forgetting curve, missed cues included: means over networks with "
    "their 95 % intervals. The markers are the monkeys of Mao et al. 1999.",
    _draw_forgetting,
)
firing = partial(
    _drug_figure,
    "firing",
    "Rates of the memory's neurons: means over networks with their 95 % intervals. A preferred "
    "neuron's encoder has 0.3 to 0.6 along the cue, and a nonpreferred neuron's at most 0.3.",
    _draw_firing,
)
STABILITY = Figure(
    "stability",
    "Above, the spikes of the recorded memory neurons in one trial; darker is faster. Below, the "
    f"decoded cue in up to {_MOST_TRACES} trials, and the mean of the decoded time.",
    _draw_stability,
)
TUNING = Figure(
    "tuning",
    "Tuning curves of three neurons of the first network, and the mean of all neurons.",
    _draw_tuning,
)

"""The report's figures. Matplotlib is imported only to draw."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from wmnest.analysis import fit_gaussian, population_tuning, wrap
from wmnest.protocols._shared import cells, good_trials, titled_panels
from wmnest.protocols.serotonin.measures import (
    DRUGS,
    OUTCOMES,
    PAPER_FAR_CORRECT,
    by_dose,
    column,
    correct,
    distance,
    errors,
    far_correct,
    share,
)
from wmnest.runs import Figure, NotRecordedError
from wmnest.runs.run import Run

if TYPE_CHECKING:
    import matplotlib.figure

_MAP_STEP_DEG = 11.25


def _percent_axis(ax: Any, label: str) -> None:
    ax.set(ylabel=f"{label} (%)", ylim=(-3, 103))


def _name_the_ticks(ax: Any, names: list[str]) -> None:
    from wmnest.analysis.plots import literal

    slant = {"rotation": 30, "ha": "right"} if len("".join(names)) > 24 else {}
    ax.set_xticks(range(len(names)), [literal(name) for name in names], **slant)
    ax.set_xlim(-0.5, len(names) - 0.5)


def _draw_outcomes(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import new_figure, plot_points

    groups = cells(run)
    figure, axes = new_figure(1, 3, panel=(3.4, 3.2))
    for ax, outcome in zip(axes, OUTCOMES, strict=True):
        shares = [share(rows.outcome == outcome) for rows in groups.values()]
        plot_points(ax, range(len(groups)), shares, linestyle="")
        _name_the_ticks(ax, list(groups))
        _percent_axis(ax, outcome.capitalize())
    return figure


def _draw_doses(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import COLOURS, legend, new_figure, plot_points

    control = good_trials(run, "control")
    drugs = [drug for drug in DRUGS if len(good_trials(run, drug))]
    if not drugs:
        raise NotRecordedError(f"No good trials of {', '.join(DRUGS)}.")
    figure, axes = new_figure(1, 3, panel=(3.6, 3.2))
    for ax, outcome in zip(axes, OUTCOMES, strict=True):
        for drug in drugs:
            doses = dict(
                sorted((({0: control} if len(control) else {}) | by_dose(run, drug)).items())
            )
            shares = [share(rows.outcome == outcome) for rows in doses.values()]
            colour = COLOURS[list(DRUGS).index(drug)]
            plot_points(ax, list(doses), shares, label=DRUGS[drug][0], colour=colour)
        ax.set_xlabel("Change from baseline (%)")
        _percent_axis(ax, outcome.capitalize())
    legend(axes[2])
    return figure


def _mark_task(ax: Any, run: Run, row: pd.Series) -> None:
    from wmnest.analysis.plots import COLOURS, GREY

    p = run.parameters(row)
    onsets = {
        "cue_deg": p["fixation_ms"],
        "distractor_deg": p["fixation_ms"] + p["stimulus_ms"] + p["distractor_after_ms"],
    }
    for key, onset in onsets.items():
        if p[key] is not None:
            ax.axvspan(onset, onset + p["stimulus_ms"], color=GREY, alpha=0.25, linewidth=0)
            ax.plot(onset, wrap(p[key]), ">", color=COLOURS[3], clip_on=False)
    ax.plot(run.span_ms(row)[1], wrap(row.response_deg), "<", color=COLOURS[0], clip_on=False)


def _rasters(run: Run, kinds: dict[str, pd.DataFrame]) -> matplotlib.figure.Figure:
    """A recorded trial of each kind."""
    from wmnest.analysis.plots import plot_raster

    labels = {i: label for label, rows in cells(run).items() for i in rows.index}
    shown = {}
    for kind, rows in kinds.items():
        for index in rows.index:
            if "E" in run.recorded(index):
                shown[f"{kind} ({labels[index]})"] = rows.loc[[index]]
                break
    if not shown:
        raise NotRecordedError("No trial of these kinds kept the spikes of E.")
    figure, panels = titled_panels(shown)
    for ax, rows in panels:
        row = rows.iloc[0]
        neuron, time_ms = run.spikes(row, "E")
        size = run.sizes(row)["E"]
        # The paper's axis, from -180°, keeps a bump at 0° in one piece.
        plot_raster(ax, (neuron + size // 2) % size - size // 2, time_ms, ring_size=size)
        ax.set(xlim=run.span_ms(row), ylim=(-180, 180), yticks=range(-180, 181, 90))
        _mark_task(ax, run, row)
    return figure


def _draw_examples(run: Run) -> matplotlib.figure.Figure:
    rows = run.good.sort_values("condition", key=lambda names: names != "control", kind="stable")
    return _rasters(run, {name.capitalize(): rows[rows.outcome == name] for name in OUTCOMES})


def _draw_distractor_examples(run: Run) -> matplotlib.figure.Figure:
    far = run.good.loc[far_correct(run.good).index]
    kinds = {"Resisted": far[correct(far)], "Distracted": far[far.distracted.astype(bool)]}
    return _rasters(run, kinds)


def _draw_delay(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import legend, new_figure, plot_points

    figure, ax = new_figure(panel=(4.8, 3.4))
    for label, rows in cells(run).items():
        shares = [share(column(rows, "correct_1s"))]
        while (name := f"correct_{len(shares) + 1}s") in rows and rows[name].notna().any():
            shares.append(share(column(rows, name)))
        plot_points(ax, range(1, len(shares) + 1), shares, label=label)
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.set_xlabel("Delay (s)")
    _percent_axis(ax, "Correct")
    legend(ax)
    return figure


def _draw_distractor_maps(run: Run) -> matplotlib.figure.Figure:
    figure, panels = titled_panels(cells(run))
    half_turn = round(180 / _MAP_STEP_DEG)
    across = _MAP_STEP_DEG * (np.arange(half_turn + 2) - 0.5)
    # Cut a quarter turn from the cue, so that no distractor lies on the edge.
    upward = _MAP_STEP_DEG * (np.arange(2 * half_turn + 1) - 0.5) - 90
    for ax, rows in panels:
        apart = distance(rows)
        shift = (rows.response_deg - rows.cue_deg)[apart.index]
        # Mirrored where need be, so that the distractor is on the positive side.
        toward = (shift.where(apart >= 0, -shift) - upward[0]) % 360 + upward[0]
        counts = np.histogram2d(apart.abs(), toward, (across, upward))[0].T
        trials = np.ma.masked_equal(np.histogram(apart.abs(), across)[0], 0)
        mesh = ax.pcolormesh(across, upward, 100 * counts / trials, vmin=0, vmax=100)
        ax.set(xlabel="Distractor from the cue (°)", xticks=range(0, 181, 45))
        ax.set(ylabel="Report from the cue (°)", yticks=range(-90, 181, 90))
    figure.colorbar(mesh, ax=[ax for ax, _ in panels], label="Trials (%)", aspect=30)
    return figure


def _draw_resistance(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import COLOURS, legend, new_figure, plot_points

    groups = cells(run)
    figure, ax = new_figure(panel=(6.0, 3.8))
    shares = [share(far_correct(rows)) for rows in groups.values()]
    plot_points(ax, range(len(groups)), shares, label="This run", linestyle="")
    paper = [PAPER_FAR_CORRECT.get(label, np.nan) for label in groups]
    ax.plot(paper, "_", color=COLOURS[1], markersize=18, markeredgewidth=2, label="Paper")
    _name_the_ticks(ax, list(groups))
    _percent_axis(ax, "Correct with a far distractor")
    legend(ax)
    return figure


def _draw_cue_tuning(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import new_figure, plot_tuning

    curves = {
        label: population_tuning(run.stack("delay_rates", rows), rows.cue_deg)
        for label, rows in cells(run).items()
    }
    figure, axes = new_figure(1, 2)
    for ax in axes:
        plot_tuning(ax, curves)
    axes[1].set_yscale("symlog", linthresh=0.01, linscale=0.3)
    axes[1].set_ylim(0, 1.5 * axes[0].get_ylim()[1])
    return figure


def _draw_report_tuning(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import COLOURS, legend, new_figure

    figure, axes = new_figure(2, 2, sharey="col")
    fine = np.linspace(-180, 180, 361)
    for level, (upper, lower) in zip(("low", "high"), axes.T, strict=True):
        every = good_trials(run, level).dropna(subset="response_deg")
        for ax, kind, rows in ((upper, "all trials", every), (lower, "errors", errors(every))):
            ax.set_title(f"{level}, {kind} (n = {len(rows)})", fontsize=10)
            ax.set(xlim=(-180, 180), xticks=range(-180, 181, 90), ylabel="Rate (Hz)")
            ax.set_xlabel("Preferred angle from the cue or report (°)")
            if rows.empty:
                continue
            rates = run.stack("delay_rates", rows)
            for name, places, colour in (
                ("Cue", rows.cue_deg, COLOURS[3]),
                ("Report", rows.response_deg, "black"),
            ):
                curve = population_tuning(rates, places)
                fit = fit_gaussian(curve.angle_deg, curve.rate, centre_deg=0.0)
                ax.plot(curve.angle_deg, curve.rate, "o", color=colour, markersize=3)
                label = f"{name}, {fit.amplitude:.1f} Hz"
                # A flat curve has no width to draw it with.
                ax.plot(fine, np.nan_to_num(fit(fine), nan=fit.baseline), color=colour, label=label)
            legend(ax, loc="upper left", fontsize=8)
        upper.set_ylim(0, None)
    return figure


def _draw_time_course(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import legend, literal, new_figure

    figure, ax = new_figure(panel=(8.0, 3.4))
    for label, rows in cells(run).items():
        rate = run.stack("cued_rate", rows).mean(axis=0)
        ax.stairs(rate, run.array(rows.index[0], "edges_ms"), baseline=None, label=literal(label))
    ax.set(xlabel="Time (ms)", ylabel="Rate near the cue (Hz)", ylim=(0, None))
    legend(ax)
    return figure


def _draw_receptors(run: Run) -> matplotlib.figure.Figure:
    from wmnest.analysis.plots import legend

    figure, panels = titled_panels(cells(run))
    for ax, rows in panels:
        for variable, label in (("s_1A", "5-HT1A"), ("s_2A", "5-HT2A")):
            trace = run.trace(rows.index[0], "E", variable)
            ax.plot(trace.time_ms, trace.values[:, 0], label=label)
        ax.set(xlabel="Time (ms)", ylabel="Activation")
        if ax is not panels[0][0]:
            ax.sharey(panels[0][0])
    panels[0][0].autoscale(axis="y")
    legend(panels[0][0])
    return figure


_MARKS = "Grey bars and red triangles mark the stimuli, and the blue triangle the report."

OUTCOME = Figure(
    "outcomes", "Correct trials and the two kinds of error, with 95 % intervals.", _draw_outcomes
)
DOSES = Figure(
    "doses",
    "Correct trials and the two kinds of error at each dose, with 95 % intervals (Figs 2D to 2F).",
    _draw_doses,
)
EXAMPLES = Figure(
    "examples",
    f"The E cells in the first recorded trial with each outcome (Figs 2A to 2C). {_MARKS}",
    _draw_examples,
)
DELAY = Figure(
    "delay",
    "Correct responses after each second of the delay, with 95 % intervals (Fig. 3).",
    _draw_delay,
)
DISTRACTOR_EXAMPLES = Figure(
    "examples",
    f"The E cells when a far distractor is resisted, and when it wins (Figs 4A, 4B). {_MARKS}",
    _draw_distractor_examples,
)
DISTRACTOR_MAPS = Figure(
    "distractor_maps",
    "Where reports fall at each distance of the distractor (Figs 4C and 5). Those at 0° resisted "
    "it, and those on the diagonal followed it.",
    _draw_distractor_maps,
)
RESISTANCE = Figure(
    "resistance",
    "Correct responses with the distractor 90° or more from the cue, with 95 % intervals. The "
    "stimulus was fitted to the paper's value for the control.",
    _draw_resistance,
)
CUE_TUNING = Figure(
    "cue_tuning",
    "Delay rates about the cue on all trials, in bands of one standard error (Fig. 6B). The "
    "logarithmic axis shows the tails.",
    _draw_cue_tuning,
)
REPORT_TUNING = Figure(
    "report_tuning",
    "Delay rates about the cue and about the report, in bins of 11.25°, with Gaussian fits "
    "and their heights (Fig. 6C).",
    _draw_report_tuning,
    conditions=("low", "high"),
)
TIME_COURSE = Figure(
    "time_course", "The mean rate of the E cells within 22.5° of the cue.", _draw_time_course
)
RECEPTORS = Figure(
    "receptors",
    "The receptors of an E cell. The paper's equation for 5-HT1A does not saturate at 1.",
    _draw_receptors,
)

"""What the paper says of tuning to the cue and to the report (Fig. 6)."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from wmnest.protocols._shared import (
    above,
    all_hold,
    below,
    difference_interval,
    good_trials,
    mean_interval,
)
from wmnest.protocols.serotonin.measures import FAR_DEG, LEVELS, Reference, aligned_rates, errors
from wmnest.runs import Claim, Evidence
from wmnest.runs.run import Run

_PAPER_BINS = 8
_LEAST_HZ = 0.05
_FEWEST_TRIALS = 8


def _peak_and_tail(
    run: Run, rows: pd.DataFrame, reference: Reference
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each trial's delay rate in the bin of 45° at the reference, and in those far from it."""
    angles, rates = aligned_rates(run, rows, reference, _PAPER_BINS)
    return rates[:, angles == 0].mean(axis=1), rates[:, np.abs(angles) >= FAR_DEG].mean(axis=1)


def _levels_shape_cue_tuning(run: Run) -> Evidence:
    (_, low_tail), (peak, tail), (high_peak, _) = (
        _peak_and_tail(run, good_trials(run, level), "cue_deg") for level in LEVELS
    )
    raised, lowered = difference_interval(low_tail, tail), difference_interval(high_peak, peak)
    return Evidence(
        f"tails {raised:+.2f} Hz at 8 nM; peak {lowered:+.2f} Hz at 12 nM",
        all_hold([above(raised, 0, margin=_LEAST_HZ), below(lowered, 0, margin=_LEAST_HZ)]),
    )


def _tuning_reverses(only_errors: bool, run: Run) -> Evidence:
    texts = []
    verdicts: list[bool | None] = []
    for level, side in (("low", above), ("high", below)):
        rows = good_trials(run, level).dropna(subset="response_deg")
        rows = errors(rows) if only_errors else rows
        if len(rows) < _FEWEST_TRIALS:
            texts.append(f"{level}: {len(rows)} trials of the {_FEWEST_TRIALS} needed")
            verdicts.append(None)
            continue
        cue = np.subtract(*_peak_and_tail(run, rows, "cue_deg"))
        report = np.subtract(*_peak_and_tail(run, rows, "response_deg"))
        texts.append(f"{level}: cue {cue.mean():.1f} Hz, report {report.mean():.1f} Hz")
        verdicts.append(side(mean_interval(report - cue), 0, margin=_LEAST_HZ))
    return Evidence("; ".join(texts), all_hold(verdicts))


TUNING = [
    Claim(
        "Fig. 6B",
        "Low serotonin raises the tails of cue tuning, and high serotonin lowers its peak.",
        "higher tails; lower peak",
        "In bins of 45°, the 95 % interval of the change from 10 nM is above 0 for the delay rate "
        "90° or more from the cue at 8 nM, and below 0 for that at the cue at 12 nM.",
        _levels_shape_cue_tuning,
        min_trials=_FEWEST_TRIALS,
        conditions=LEVELS,
    ),
    *(
        Claim(
            "Fig. 6C",
            f"On {trials}, cells are better tuned to the report at low serotonin, and to the cue "
            "at high.",
            "report at low, cue at high",
            "Tuning is the delay rate in the central bin of 45° less that 90° or more away. The "
            "95 % interval of report tuning less cue tuning is above 0 at 8 nM and below 0 at "
            "12 nM.",
            partial(_tuning_reverses, only_errors),
            min_trials=_FEWEST_TRIALS,
            conditions=("low", "high"),
        )
        for trials, only_errors in (("all trials", False), ("errors", True))
    ),
]

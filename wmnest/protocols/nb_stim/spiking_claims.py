"""What the paper says of the spiking ring (Figs 6 and 7)."""

from wmnest.protocols._shared import (
    above,
    all_hold,
    below,
    difference_interval,
    good_trials,
    mean_interval,
)
from wmnest.runs import Claim, Evidence
from wmnest.runs.run import Run

_FLAT = 0.25
_HALF_CUE_SPACING_DEG = 22.5


def _cue_leaves_a_bump(run: Run) -> Evidence:
    rows = good_trials(run, "off")
    before, after = mean_interval(rows.baseline_tuning), mean_interval(rows.tuning)
    return Evidence(
        f"F1/F0 {before:.2f} before the cue, {after:.2f} at the end",
        all_hold([below(before, _FLAT), above(after, 2 * _FLAT)]),
    )


def _bump_stays_near_the_cue(run: Run) -> Evidence:
    error = mean_interval(good_trials(run, "off").error_deg.abs())
    return Evidence(f"mean absolute error {error:.1f}°", below(error, _HALF_CUE_SPACING_DEG))


def _stimulation_broadens(run: Run) -> Evidence:
    off, on = good_trials(run, "off"), good_trials(run, "on")
    tuning = difference_interval(on.tuning, off.tuning)
    rate = difference_interval(on.rate_e_hz, off.rate_e_hz)
    return Evidence(
        f"F1/F0 {off.tuning.mean():.2f} off, {on.tuning.mean():.2f} on; "
        f"E rate {off.rate_e_hz.mean():.1f} Hz off, {on.rate_e_hz.mean():.1f} Hz on",
        all_hold([below(tuning, 0, margin=0.05), above(rate, 0, margin=0.2)]),
    )


BUMP = [
    Claim(
        "Fig. 6B",
        "A cue turns an unstructured baseline into a bump that outlasts the delay.",
        "unstructured, then structured",
        "Without stimulation, the 95 % interval of mean F1/F0 is below 0.25 before the cue and "
        "above 0.5 at the end.",
        _cue_leaves_a_bump,
        min_trials=4,
        conditions=("off",),
    ),
    Claim(
        "Fig. 6C",
        "The bump stays near the cue.",
        "little drift",
        "Without stimulation, the 95 % interval of the mean absolute error is below 22.5°, half "
        "the distance between cues.",
        _bump_stays_near_the_cue,
        min_trials=8,
        conditions=("off",),
    ),
    Claim(
        "Figs 6E, 7A",
        "Stimulation raises the rate and weakens tuning.",
        "higher rate, lower F1/F0",
        "The 95 % intervals of on less off are above 0 for the E rate and below 0 for F1/F0.",
        _stimulation_broadens,
        min_trials=4,
        conditions=("off", "on"),
    ),
]

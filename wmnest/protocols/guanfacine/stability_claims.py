"""What the paper says of the memory without drugs (Fig. 2)."""

import pandas as pd

from wmnest.protocols._shared import above, all_hold, below, good_trials, mean_interval
from wmnest.protocols.guanfacine.measures import at_delays, by_network
from wmnest.runs import Claim, Evidence
from wmnest.runs.run import Run

_MINUTE_S = 60


def _retained(run: Run, condition: str) -> pd.Series:
    """The decoded cue after a minute, as a share of its value when the cue ended."""
    rows = good_trials(run, condition)
    first, last = at_delays(run, rows, "decoded", (0, _MINUTE_S)).T
    return by_network(rows, last / first).loc[by_network(rows, rows.perceived.to_numpy()) == 1]


def _stays(run: Run) -> Evidence:
    rows = good_trials(run, "neither")
    retained = mean_interval(_retained(run, "neither"))
    accuracy = mean_interval(at_delays(run, rows, "accuracy", [_MINUTE_S]))
    return Evidence(
        f"retains {retained:.2f}; accuracy {accuracy:.2f}",
        all_hold([above(retained, 0.5), above(accuracy, 0.9)]),
    )


def _decays(run: Run) -> Evidence:
    retained = mean_interval(_retained(run, "both"))
    return Evidence(f"retains {retained:.2f}", below(retained, 0.25))


def _each_source_counts(run: Run) -> Evidence:
    stable = _retained(run, "neither")
    ramp, noise = (mean_interval(_retained(run, name) - stable) for name in ("ramp", "noise"))
    return Evidence(
        f"the ramp changes the retained share by {ramp:+.3f}, the noise by {noise:+.3f}",
        all_hold(below(change, -0.02) for change in (ramp, noise)),
    )


STABILITY = [
    Claim(
        "Fig. 2",
        "Without ramp and noise, the memory is stable.",
        "for minutes to hours",
        "After 60 s, the 95 % intervals are above 0.5 for the share of the decoded cue that is "
        "retained, and above 0.9 for the accuracy.",
        _stays,
        min_trials=8,
        conditions=("neither",),
    ),
    Claim(
        "Fig. 2",
        "With ramp and noise, the memory decays towards zero.",
        "over tens of seconds",
        "After 60 s, the 95 % interval of the retained share is below 0.25.",
        _decays,
        min_trials=8,
        conditions=("both",),
    ),
    Claim(
        "Section 3",
        "The ramp and the noise are each a source of forgetting.",
        "two sources of instability",
        "Paired by network, each on its own lowers the share that is retained after 60 s: the "
        "95 % interval of the change is below -0.02.",
        _each_source_counts,
        min_trials=8,
        conditions=("neither", "noise", "ramp"),
    ),
]

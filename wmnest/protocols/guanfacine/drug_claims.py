"""What the paper says of the drugs' effects on forgetting and on firing."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from wmnest.analysis import Interval
from wmnest.protocols._shared import above, all_hold, below, mean_interval, within
from wmnest.protocols.guanfacine.measures import (
    PLAIN_NAMES,
    Names,
    as_published,
    at_delays,
    by_network,
    distance_to_monkeys,
    drug_trials,
    over_delay,
)
from wmnest.protocols.guanfacine.reference import Simulation
from wmnest.runs import Claim, Evidence
from wmnest.runs.run import Run

_FEW_NETWORKS = 8
_PAPERS_NETWORKS = 1000
_TOLERANCES = {"cue": 0.02, "accuracy": 0.03}
_MONKEY_ALLOWANCE = 0.01
_PAIRED = "Paired by network, the 95 % interval of the drug less the control"
_AS_PUBLISHED = "With 1,000 networks, and missed cues weighted to the published runs' 8.2 %,"

Statistic = Callable[[pd.DataFrame], ArrayLike]


def _effects(run: Run, names: Names, statistic: Statistic) -> tuple[Interval, Interval]:
    """What guanfacine and phenylephrine add to a statistic of each trial."""
    control, *drugs = (by_network(r, statistic(r)) for r in drug_trials(run, names).values())
    gfc, phe = (mean_interval(drug - control) for drug in drugs)
    return gfc, phe


def _up_and_down(effects: tuple[Interval, Interval], margin: float, spec: str) -> Evidence:
    gfc, phe = effects
    verdict = all_hold([above(gfc, 0, margin), below(phe, 0, margin)])
    return Evidence(f"GFC {gfc:{spec}}, PHE {phe:{spec}}", verdict)


def _curve(run: Run, rows: pd.DataFrame, quantity: str) -> NDArray[np.float64]:
    """The decoded cue's magnitude or the accuracy, as `[trial, delay]`."""
    return np.abs(at_delays(run, rows, "decoded" if quantity == "cue" else quantity))


def _means(run: Run, names: Names, quantity: str) -> dict[str, NDArray[np.float64]]:
    trials = drug_trials(run, names)
    return {drug: as_published(_curve(run, r, quantity), r) for drug, r in trials.items()}


def _listed(curves: Mapping[str, Iterable[float]]) -> str:
    return "; ".join(f"{d} {' '.join(f'{v:.3f}' for v in curve)}" for d, curve in curves.items())


def _at_full_size(run: Run, names: Names, ours: str, holds: bool) -> Evidence:
    """Smaller runs show their values too, but get no verdict."""
    if min(map(len, drug_trials(run, names).values())) < _PAPERS_NETWORKS:
        return Evidence(f"{ours} (a verdict needs {_PAPERS_NETWORKS:,} networks)", None)
    return Evidence(ours, holds)


def _cue_shifts(names: Names, run: Run) -> Evidence:
    effects = _effects(run, names, lambda rows: _curve(run, rows, "cue").mean(axis=1))
    return _up_and_down(effects, 0.01, "+.3f")


def _accuracy_shifts(names: Names, run: Run) -> Evidence:
    effects = _effects(run, names, lambda r: at_delays(run, r, "accuracy", (6, 8)).mean(axis=1))
    return _up_and_down(effects, 0.01, "+.3f")


def _matches_plot(
    names: Names, quantity: str, plotted: Mapping[str, tuple[float, ...]], run: Run
) -> Evidence:
    ours = _means(run, names, quantity)
    worst = float(np.abs([ours[drug] - plotted[drug] for drug in ours]).max())
    text = f"{_listed(ours)}; largest difference {worst:.3f}"
    return _at_full_size(run, names, text, worst <= _TOLERANCES[quantity])


def _matches_monkeys(names: Names, papers_distance: float, run: Run) -> Evidence:
    ours = distance_to_monkeys(_means(run, names, "accuracy"))
    holds = ours <= papers_distance + _MONKEY_ALLOWANCE
    return _at_full_size(run, names, f"RMS distance {ours:.3f}", holds)


def _preferred_shift(names: Names, run: Run) -> Evidence:
    effects = _effects(run, names, lambda rows: over_delay(run, rows, "preferred_hz"))
    evidence = _up_and_down(effects, 2.0, "+.1f")
    return Evidence(f"{evidence.ours} Hz", evidence.holds)


def _nonpreferred_stay(names: Names, run: Run) -> Evidence:
    preferred = _effects(run, names, lambda rows: over_delay(run, rows, "preferred_hz"))
    gfc, phe = _effects(run, names, lambda rows: over_delay(run, rows, "nonpreferred_hz"))
    limits = [abs(effect.value) / 2 for effect in preferred]
    verdicts = (within(e, -limit, limit) for e, limit in zip((gfc, phe), limits, strict=True))
    return Evidence(f"GFC {gfc:+.1f}, PHE {phe:+.1f} Hz", all_hold(verdicts))


def _tuning_shifts(run: Run) -> Evidence:
    evidence = _up_and_down(
        _effects(run, PLAIN_NAMES, lambda rows: rows.towards_hz.to_numpy()), 0.5, "+.1f"
    )
    return Evidence(f"{evidence.ours} Hz", evidence.holds)


def forgetting_claims(simulation: Simulation, names: Names = PLAIN_NAMES) -> list[Claim]:
    claim = partial(
        Claim, simulation.figure, min_trials=_FEW_NETWORKS, conditions=tuple(names.values())
    )
    cues = {drug: curves.cue for drug, curves in simulation.plotted.items()}
    accuracies = {drug: curves.accuracy for drug, curves in simulation.plotted.items()}
    papers_distance = distance_to_monkeys(accuracies)
    return [
        claim(
            "Guanfacine strengthens the remembered cue, and phenylephrine weakens it.",
            "GFC above the control, PHE below",
            f"{_PAIRED} is above 0 for GFC and below 0 for PHE, in the decoded cue's magnitude "
            "averaged over the four delays.",
            partial(_cue_shifts, names),
        ),
        claim(
            "Guanfacine shifts the forgetting curve up, and phenylephrine shifts it down.",
            "GFC above the control, PHE below",
            f"{_PAIRED} is above 0 for GFC and below 0 for PHE, in the accuracy averaged over the "
            "delays of 6 and 8 s.",
            partial(_accuracy_shifts, names),
        ),
        *(
            claim(
                f"The {label} after 2, 4, 6 and 8 s is as plotted.",
                _listed(plotted),
                f"{_AS_PUBLISHED} all twelve means are within {_TOLERANCES[quantity]} of the plot.",
                partial(_matches_plot, names, quantity, plotted),
            )
            for label, quantity, plotted in (
                ("decoded cue", "cue", cues),
                ("accuracy", "accuracy", accuracies),
            )
        ),
        claim(
            "The forgetting curves match those of the monkeys of Mao et al. 1999.",
            f"RMS distance {papers_distance:.3f}, from the plotted curves",
            f"{_AS_PUBLISHED} the RMS distance to the monkeys' twelve accuracies exceeds that of "
            f"the plotted curves by at most {_MONKEY_ALLOWANCE}.",
            partial(_matches_monkeys, names, papers_distance),
            fitted=True,
        ),
    ]


def firing_claims(simulation: Simulation, names: Names = PLAIN_NAMES) -> list[Claim]:
    claim = partial(
        Claim, simulation.firing_figure, min_trials=_FEW_NETWORKS, conditions=tuple(names.values())
    )
    return [
        claim(
            "Guanfacine raises the rate of preferred neurons, and phenylephrine lowers it.",
            "GFC above the control, PHE below",
            f"{_PAIRED} is above 0 for GFC and below 0 for PHE, in the mean rate over the delay.",
            partial(_preferred_shift, names),
        ),
        claim(
            "The drugs have little effect on nonpreferred neurons.",
            "little change",
            f"{_PAIRED} stays, for both drugs, within half of the preferred neurons' change.",
            partial(_nonpreferred_stay, names),
        ),
    ]


TUNING = Claim(
    "Fig. 10",
    "The change of gain outweighs the opposite change of bias.",
    "GFC raises the rate, PHE lowers it",
    f"{_PAIRED} is above 0 for GFC and below 0 for PHE, in the mean rate at values from 0.1 to 1 "
    "along each neuron's preferred direction.",
    _tuning_shifts,
    min_trials=4,
    conditions=tuple(PLAIN_NAMES),
)

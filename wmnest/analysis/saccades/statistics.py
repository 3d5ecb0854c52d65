"""Performance, bias, spread and the tests of Eqs 18 to 22 in Mahrach et al. 2024."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd

from wmnest.analysis import behaviour
from wmnest.analysis.circular import wrap
from wmnest.analysis.intervals import bootstrap_interval, wilson_interval
from wmnest.analysis.saccades.table import CONDITIONS

__all__ = ["Summary", "summarise"]

CUT_DEG = 30.0
WINDOW_DVA = 7.0
_STIMULUS_GROUP = ["subject", "condition", "task", "cue_deg", "distractor_deg"]
_BY_DISTANCE = ["task", "distance_deg", "condition"]


@dataclass(frozen=True, eq=False)
class Summary:
    """The results, as tables. A quantity `x` has its 95 % interval in `x_low` and `x_high`.

    `trials` is the behaviour table with each trial's `distance_deg` between the stimuli and, for
    those analysed, its `error_deg`, `shift_deg` towards the distractor and `deviation_deg`.
    `sd_deg` divides by n, as the paper does. `unbiased_sd_deg` allows for each group's mean, which
    matters when a pair of stimuli has few trials.
    """

    trials: pd.DataFrame
    performance: pd.DataFrame
    spread: pd.DataFrame
    levene: pd.DataFrame
    distraction: pd.DataFrame
    regressions: pd.DataFrame


def summarise(table: pd.DataFrame) -> Summary:
    """Analyse a behaviour table. What the trials cannot give is NaN or has no row."""
    trials = _with_errors(table)
    sample = trials.dropna(subset="error_deg")
    return Summary(
        trials=trials,
        performance=_tabulate(trials.dropna(subset="miss_dva"), _BY_DISTANCE, _performance),
        spread=_tabulate(sample, ["task", "condition"], _spread),
        levene=_tabulate(sample.dropna(subset="deviation_deg"), ["task"], _levene),
        distraction=_tabulate(sample.dropna(subset="shift_deg"), _BY_DISTANCE, _distraction),
        regressions=_regressions(sample),
    )


def _with_errors(table: pd.DataFrame) -> pd.DataFrame:
    response, cue = table["response_deg"].where(table["valid"]), table["cue_deg"]
    distractor = table["distractor_deg"]
    trials = table.assign(
        distance_deg=np.abs(wrap(distractor - cue)).round(3),
        error_deg=behaviour.response_errors(response, cue, cut_deg=CUT_DEG),
        shift_deg=behaviour.distractor_shifts(response, cue, distractor, cut_deg=CUT_DEG),
    )
    groups = trials.groupby(_STIMULUS_GROUP, dropna=False)
    trials["group"] = groups.ngroup()
    deviation = behaviour.response_deviations(
        response, cue, cut_deg=CUT_DEG, groups=trials["group"]
    )
    # A trial that is alone in its group is its own mean, and says nothing about spread.
    repeated = groups["error_deg"].transform("count") > 1
    return trials.assign(deviation_deg=np.where(repeated, deviation, np.nan))


def _tabulate(
    trials: pd.DataFrame, by: list[str], measure: Callable[[pd.DataFrame], dict[str, float]]
) -> pd.DataFrame:
    rows = [
        {**dict(zip(by, labels, strict=True)), "n": len(group), **measure(group)}
        for labels, group in trials.groupby(by, dropna=False)
    ]
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=[*by, "n"])


def _columns(name: str, unit: str, interval: Sequence[float]) -> dict[str, float]:
    return dict(zip((f"{name}_{unit}", f"{name}_low", f"{name}_high"), interval, strict=True))


def _performance(trials: pd.DataFrame) -> dict[str, float]:
    share = wilson_interval((trials["miss_dva"] <= WINDOW_DVA).sum(), len(trials))
    return _columns("correct", "percent", [100.0 * end for end in share])


def _sd(trials: pd.DataFrame) -> dict[str, float]:
    unbiased = behaviour.spread_interval(
        trials["response_deg"], trials["cue_deg"], groups=trials["group"]
    )
    return {
        "sd_deg": trials["deviation_deg"].std(ddof=0),
        **_columns("unbiased_sd", "deg", unbiased),
    }


def _spread(trials: pd.DataFrame) -> dict[str, float]:
    bias = bootstrap_interval(np.mean, trials["error_deg"])
    return _columns("bias", "deg", bias) | _sd(trials)


def _distraction(trials: pd.DataFrame) -> dict[str, float]:
    attraction = bootstrap_interval(np.mean, trials["shift_deg"])
    return _columns("attraction", "deg", attraction) | _sd(trials)


def _levene(trials: pd.DataFrame) -> dict[str, float]:
    from scipy.stats import levene

    samples = [trials.loc[trials["condition"] == name, "deviation_deg"] for name in CONDITIONS]
    # Two deviations are equally far from their median, which leaves the test no variance.
    if min(map(len, samples)) < 3 or not trials["deviation_deg"].any():
        return {"F": np.nan, "p": np.nan}
    statistic, p = levene(*samples, center="median")
    return {"F": statistic, "p": p}


def _regressions(sample: pd.DataFrame) -> pd.DataFrame:
    sample = sample.assign(
        squared=sample["deviation_deg"] ** 2,
        NB=sample["condition"] == "on",
        second=sample["task"] == "second",
        far=sample["distance_deg"] > 45.0,
    ).dropna(subset="distance_deg")
    distracted = sample[~sample["second"] & (sample["distance_deg"] > 0)]
    factors = ("NB", "task", "monkey")
    full = [term for order in (1, 2, 3) for term in combinations(factors, order)]
    by_distance = [("NB",), ("distance",), ("monkey",), ("NB", "distance")]
    rows = [
        *_fit(20, sample, "squared", full),
        *_fit(21, distracted, "shift_deg", by_distance),
        *_fit(22, distracted, "squared", by_distance),
    ]
    return pd.DataFrame(
        rows, columns=["equation", "n", "term", "beta", "beta_low", "beta_high", "p"]
    )


def _fit(
    equation: int, trials: pd.DataFrame, outcome: str, terms: Sequence[Sequence[str]]
) -> list[tuple[object, ...]]:
    """Least squares on factors coded 0 and 1. A factor that does not vary drops out."""
    from statsmodels.regression.linear_model import OLS

    trials = trials.dropna(subset=outcome)
    others = sorted(trials["subject"].unique())[1:]
    dummies: Mapping[str, Mapping[str, pd.Series]] = {
        "NB": {"NB": trials["NB"]},
        "task": {"task": trials["second"]},
        "distance": {"distance": trials["far"]},
        "monkey": {f"monkey {name}": trials["subject"] == name for name in others},
    }
    design = pd.DataFrame({"intercept": 1.0}, index=trials.index)
    for term in terms:
        for levels in product(*(dummies[factor].items() for factor in term)):
            names, columns = zip(*levels, strict=True)
            if all(column.nunique() > 1 for column in columns):
                design[" x ".join(names)] = np.prod(columns, axis=0, dtype=float)
    if len(design) <= design.shape[1] or np.linalg.matrix_rank(design) < design.shape[1]:
        return []
    fit = OLS(trials[outcome], design).fit()
    limits = fit.conf_int()
    return [
        (equation, len(design), name, fit.params[name], *limits.loc[name], fit.pvalues[name])
        for name in design
    ]

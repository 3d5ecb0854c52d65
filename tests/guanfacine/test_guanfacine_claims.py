"""Each claim holds on made-up trials that behave as the paper says, and fails on others."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from wmnest.protocols.guanfacine.drug_claims import TUNING, firing_claims, forgetting_claims
from wmnest.protocols.guanfacine.measures import distance_to_monkeys
from wmnest.protocols.guanfacine.reference import MONKEYS, NEURAL
from wmnest.protocols.guanfacine.stability_claims import STABILITY
from wmnest.runs import NotRecordedError

FORGETTING, FIRING = forgetting_claims(NEURAL), firing_claims(NEURAL)


def made_up(conditions, n=1000, missed=0.082, delays_s=(2, 4, 6, 8)):
    """A run whose arrays have these means when 8.2 % of the cues are missed."""
    rng, tables, arrays = np.random.default_rng(0), [], {}
    perceived = np.arange(n) >= missed * n
    for name, means in conditions.items():
        columns = {"condition": name, "trial": range(n), "perceived": perceived}
        tables.append(pd.DataFrame(columns | {"towards_hz": means.get("towards_hz")}))
        for key, mean in means.items():
            values = np.broadcast_to(mean, (n, len(delays_s))).astype(float)
            if missed and key in ("decoded", "accuracy"):
                chance = 0.5 * (key == "accuracy")
                values = np.where(perceived[:, None], (values - 0.082 * chance) / 0.918, chance)
            sides = (-1) ** np.arange(n)[:, None] if key == "decoded" else 1
            arrays.setdefault(key, []).append(sides * values + rng.normal(0, 0.002, values.shape))
    return SimpleNamespace(
        good=pd.concat(tables, ignore_index=True),
        stack=lambda name, rows: np.concatenate(arrays[name])[rows.index],
        array=lambda row, name: 1000.0 + 1000 * np.array(delays_s),
        parameters=lambda row: {"cue_ms": 1000.0},
    )


def verdicts(claims, run):
    return [claim.measure(run).holds for claim in claims]


def curves(order=("control", "gfc", "phe"), cue=0.0, accuracy=0.0):
    plotted = (NEURAL.plotted[drug] for drug in order)
    return {
        name: {"decoded": np.add(of.cue, cue), "accuracy": np.add(of.accuracy, accuracy)}
        for name, of in zip(MONKEYS, plotted, strict=True)
    }


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        (curves(), [True] * 5),
        (curves(order=("control", "phe", "gfc")), [False] * 5),
        (curves(order=["control"] * 3), [False] * 5),
        (curves(cue=0.025), [True, True, False, True, True]),
        (curves(accuracy=-0.035), [True, True, True, False, False]),
    ],
)
def test_forgetting(conditions, expected):
    assert verdicts(FORGETTING, made_up(conditions)) == expected


def test_the_share_of_missed_cues_is_allowed_for():
    assert verdicts(FORGETTING[2:], made_up(curves(), missed=0.3)) == [True] * 3


def test_fewer_networks_than_the_papers_leave_its_values_open():
    assert verdicts(FORGETTING, made_up(curves(), n=50)) == [True, True, None, None, None]


def test_a_short_delay_cannot_decide():
    with pytest.raises(NotRecordedError, match="delay of 8 s"):
        verdicts(FORGETTING, made_up(curves(), n=10, delays_s=(1, 2, 3, 4)))


def test_distance_to_monkeys():
    accuracies = dict(MONKEYS) | {"phe": np.add(MONKEYS["phe"], [0.06, 0, 0, -0.06])}
    assert distance_to_monkeys(accuracies) == pytest.approx(0.06 / np.sqrt(6))


@pytest.mark.parametrize(
    ("preferred", "nonpreferred", "expected"),
    [(15, 2, [True, True, True]), (15, 12, [True, False, True]), (-15, -15, [False] * 3)],
)
def test_firing_and_tuning(preferred, nonpreferred, expected):
    conditions = {
        drug: {
            "preferred_hz": 160 + sign * preferred,
            "nonpreferred_hz": 90 + sign * nonpreferred,
            "towards_hz": 200 + sign * preferred,
        }
        for drug, sign in (("control", 0), ("gfc", 1), ("phe", -1))
    }
    assert verdicts([*FIRING, TUNING], made_up(conditions, n=10)) == expected


@pytest.mark.parametrize(
    ("retained", "expected"),
    [
        ((0.9, 0.7, 0.1, 0.1), [True, True, True]),
        ((0.9, 0.9, 0.1, 0.1), [True, True, False]),
        ((0.4, 0.3, 0.4, 0.4), [False, False, False]),
    ],
)
def test_stability(retained, expected):
    conditions = {
        name: {"decoded": [0.9, 0.9 * share], "accuracy": 1.0}
        for name, share in zip(("neither", "noise", "ramp", "both"), retained, strict=True)
    }
    assert verdicts(STABILITY, made_up(conditions, n=10, missed=0, delays_s=(0, 60))) == expected

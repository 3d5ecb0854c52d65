"""Each claim holds on made-up trials that behave as the paper says, and fails on others."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from wmnest.analysis import wrap
from wmnest.circuit import ring_angles
from wmnest.protocols.serotonin.distractor_claims import DISTRACTIBILITY, DISTRACTOR
from wmnest.protocols.serotonin.error_claims import DELAY, DOSE, LEVEL, PULSE
from wmnest.protocols.serotonin.measures import DRUGS, PAPER_FAR_CORRECT
from wmnest.protocols.serotonin.tuning_claims import TUNING
from wmnest.runs import NotRecordedError


def trials(condition, percent=100, error="decaying", n=200, **columns):
    """The cue is at 0°. An emergent bump stands at 180°; a decaying one is lost after 2 s."""
    right = np.arange(n) < n * percent / 100
    early = right | (error == "decaying")
    table = {
        "condition": condition,
        "outcome": np.where(right, "correct", error),
        "cue_deg": 0.0,
        "response_deg": np.where(right, 0.0, 180.0),
        "bump_deg": np.where(early, 0.0, 180.0),
        "bump_hz": np.where(right | ~early, 20.0, 5.0),
        "correct_1s": early,
        "correct_2s": early,
        "correct_3s": right,
    }
    return pd.DataFrame(table | columns)


def verdicts(claims, *tables):
    def stack(name, rows):
        near = np.abs(wrap(ring_angles(64) - rows.bump_deg.to_numpy()[:, None])) < 20
        return near * rows.bump_hz.to_numpy()[:, None]

    run = SimpleNamespace(good=pd.concat(tables, ignore_index=True), stack=stack)
    return [claim.measure(run).holds for claim in claims]


def levels(low, high, percent=70, control=100, n=200):
    return (
        trials("low", percent, low, n),
        trials("control", control, "emergent", n),
        trials("high", percent, high, n),
    )


def test_claims_on_the_three_levels():
    claims = [*LEVEL, *DELAY, *TUNING]
    assert verdicts(claims, *levels("emergent", "decaying")) == [True] * len(claims)
    assert verdicts(claims, *levels("decaying", "emergent", control=40)) == [False] * len(claims)


def test_few_trials_leave_claims_open():
    few = levels("emergent", "decaying", percent=75, n=8)
    assert verdicts([*LEVEL, TUNING[-1]], *few) == [None] * 5


def test_without_errors_there_is_no_inverted_u_and_no_kind_of_error():
    assert verdicts(LEVEL[1:], *levels("emergent", "decaying", percent=100)) == [False] * 3


def test_a_short_delay_cannot_decide_the_claims_on_delay():
    with pytest.raises(NotRecordedError, match="correct_3s"):
        verdicts(DELAY, trials("high").drop(columns="correct_3s"))


@pytest.mark.parametrize("as_in_paper", [True, False])
def test_claims_on_doses(as_in_paper):
    tables = [trials("control", 100 if as_in_paper else 40)]
    for drug, (_, key, baseline) in DRUGS.items():
        for factor in (0.8, 1.2):
            excites = ((factor > 1) == (drug == "ht2a")) == as_in_paper
            error = "emergent" if excites else "decaying"
            tables.append(
                trials(drug, 70, error, delay_e_hz=1 + excites, **{key: factor * baseline})
            )
    assert verdicts(DOSE, *tables) == [as_in_paper] * len(DOSE)


@pytest.mark.parametrize("as_in_paper", [True, False])
def test_claims_on_distractors(as_in_paper):
    tables = [
        trials(name, percent if as_in_paper else 100 - percent, distractor_deg=-90.0)
        for name, percent in PAPER_FAR_CORRECT.items()
    ]
    tables.append(trials("control", distractor_deg=30.0, response_deg=25.0 * as_in_paper))
    claims = [*DISTRACTOR, *DISTRACTIBILITY]
    assert verdicts(claims, *tables) == [as_in_paper] * len(claims)


def test_a_few_trials_do_not_confirm_the_papers_percentage():
    assert verdicts(DISTRACTOR[1:], trials("control", 33, n=30, distractor_deg=180.0)) == [None]


@pytest.mark.parametrize(("percent", "holds"), [(20, True), (100, False)])
def test_claims_on_pulses(percent, holds):
    spared = [trials(name) for name in ("control", "before_cue", "ht2a_in_delay")]
    struck = [trials(name, percent) for name in ("in_delay", "ht1a_in_delay")]
    assert verdicts(PULSE, *spared, *struck) == [holds] * len(PULSE)

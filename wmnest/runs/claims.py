"""A paper's statements, and the rules that decide them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wmnest.runs.run import Run


@dataclass(frozen=True)
class Evidence:
    """What a run says of a claim. `holds` is None where the trials cannot decide it."""

    ours: str
    holds: bool | None


@dataclass(frozen=True)
class Claim:
    """One statement of a paper. `paper` is its value or ordering there, `rule` how we decide it.

    `measure` runs only if each of `conditions` (all of the run's, if none are named) has
    `min_trials` good trials at every swept value, and if the run sweeps the values that `swept`
    lists under each key. `fitted` marks a claim that parameters were tuned to.
    """

    figure: str
    statement: str
    paper: str
    rule: str
    measure: Callable[[Run], Evidence]
    min_trials: int
    conditions: tuple[str, ...] = ()
    fitted: bool = False
    swept: Mapping[str, Sequence[Any]] = field(default_factory=dict)

"""Values that change in time, and the time grid."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wmnest.circuit.errors import InputError


@dataclass(frozen=True, eq=False)
class Course:
    """`values[i]` holds from `times_ms[i]` until the next time, and zero before the first.

    For a neuron's parameter, `values[i]` may have an entry for each neuron.
    """

    times_ms: ArrayLike
    values: ArrayLike

    def __post_init__(self) -> None:
        if np.ndim(self.times_ms) != 1 or np.shape(self.times_ms) != np.shape(self.values)[:1]:
            raise InputError("A time course needs one value for each time.")
        if np.any(np.diff(self.times_ms) < 0):
            raise InputError("The times of a time course must not decrease.")

    @classmethod
    def pulse(cls, start_ms: float, stop_ms: float, value: float = 1.0) -> "Course":
        return cls([start_ms, stop_ms], [value, 0.0])

    def at(self, time_ms: ArrayLike) -> NDArray[np.float64]:
        padded = np.insert(np.asarray(self.values, dtype=float), 0, 0.0, axis=0)
        return padded[np.searchsorted(self.times_ms, time_ms, side="right")]


def whole_steps(name: str, duration_ms: float, dt_ms: float, at_least: int = 0) -> int:
    """The steps in a duration, which is refused under `name` if it lies off the time grid."""
    steps = round(duration_ms / dt_ms) if np.isfinite(duration_ms) else -1
    if steps < at_least or abs(duration_ms / dt_ms - steps) > 1e-6:
        raise InputError(
            f"{name} = {duration_ms:g} is off the time grid: it must be a multiple of "
            f"{dt_ms:g} ms, and at least {at_least * dt_ms:g} ms."
        )
    return steps


def grid_times(start_ms: float, dt_ms: float, steps: NDArray[Any]) -> NDArray[np.float64]:
    """Times after whole steps, rounded so that they compare equal to typed window edges."""
    return np.round(start_ms + dt_ms * np.asarray(steps, dtype=float), 6)

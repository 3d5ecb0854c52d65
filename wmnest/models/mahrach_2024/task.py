"""The delayed-response task of Qi et al. 2021, which both rings perform."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from wmnest.circuit import Course, Current, InputError, Parameters, parameter, ring_angles
from wmnest.circuit.course import whole_steps
from wmnest.circuit.seeds import random_stream

_ANGLE = (-360, 360)
_TIME = (0, 600_000)


class DelayedResponse(Parameters):
    """Two stimuli in turn: the cue, which is to be reported, and perhaps a weaker distractor.

    The paper models only remember-first. In our remember-second the two change places.
    """

    task: Literal["first", "second"] = parameter(
        "first", "", "inferred", "Which stimulus is the cue; the model of 'second' is ours"
    )
    cue_deg: float = parameter(0.0, "deg", "printed", "Place of the cue", bounds=_ANGLE)
    distractor_deg: float | None = parameter(
        None, "deg", "printed", "Place of the distractor, if there is one", bounds=_ANGLE
    )
    distractor_mean: float = parameter(
        0.05, "cues", "printed", "Mean of the distractor's strength, cut off at 0", bounds=(-10, 10)
    )
    distractor_sd: float = parameter(
        0.75, "cues", "printed", "SD of the distractor's strength over trials", bounds=(0, 10)
    )
    stimulus_modulation: float = parameter(
        1.0, "", "printed", "Depth of both stimuli's cosine (Eqs 8, 32)", bounds=(0, 10)
    )
    start_ms: float = parameter(
        -1000.0, "ms", "authors' code", "Start of the simulation", bounds=(-60_000, 600_000)
    )
    first_ms: float = parameter(1000.0, "ms", "printed", "Onset of stimulus 1", bounds=_TIME)
    second_ms: float = parameter(2500.0, "ms", "printed", "Onset of stimulus 2", bounds=_TIME)
    stimulus_ms: float = parameter(500.0, "ms", "printed", "Length of a stimulus", bounds=_TIME)
    stop_ms: float = parameter(5000.0, "ms", "printed", "Time of the response", bounds=_TIME)
    dt_ms: float = parameter(0.1, "ms", "authors' code", "Time step", bounds=(0.01, 0.5))

    @property
    def cue_ms(self) -> float:
        return self.first_ms if self.task == "first" else self.second_ms

    @property
    def distractor_ms(self) -> float:
        return self.second_ms if self.task == "first" else self.first_ms

    @property
    def cue_offset_ms(self) -> float:
        return self.cue_ms + self.stimulus_ms

    @model_validator(mode="after")
    def _events_are_in_order(self) -> Self:
        if self.start_ms >= self.first_ms:
            raise InputError("start_ms must be before first_ms.")
        for name in ("start_ms", "first_ms", "second_ms", "stimulus_ms", "stop_ms"):
            whole_steps(name, abs(getattr(self, name)), self.dt_ms)
        last = "first_ms"
        if self.task == "second" or self.distractor_deg is not None:
            last = "second_ms"
            if self.second_ms < self.first_ms:
                raise InputError("second_ms must not be before first_ms.")
        if self.stop_ms <= getattr(self, last) + self.stimulus_ms:
            raise InputError(f"stop_ms must be after {last} + stimulus_ms, to leave a delay.")
        return self


def distractor_strength(p: DelayedResponse, trial_seed: int) -> float:
    """This trial's distractor as a multiple of the cue; NaN if there is none."""
    if p.distractor_deg is None:
        return np.nan
    draw = random_stream(trial_seed, "distractor").normal(p.distractor_mean, p.distractor_sd)
    return max(0.0, draw)


def stimuli(
    p: DelayedResponse, trial_seed: int, target: str, port: str, size: int, amplitude: float
) -> list[Current]:
    """The cue, of this amplitude, and the distractor, into a ring of `size` neurons."""

    def stimulus(onset_ms: float, place_deg: float, strength: float) -> Current:
        shape = 1 + p.stimulus_modulation * np.cos(np.radians(ring_angles(size) - place_deg))
        pulse = Course.pulse(onset_ms, onset_ms + p.stimulus_ms, amplitude * strength)
        return Current(target, port, pulse, shape)

    shown = [stimulus(p.cue_ms, p.cue_deg, 1.0)]
    if p.distractor_deg is not None:
        strength = distractor_strength(p, trial_seed)
        shown.append(stimulus(p.distractor_ms, p.distractor_deg, strength))
    return shown

"""Joins the circuits of several doses into one whose values change during the trial."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from wmnest.circuit.course import Course
from wmnest.circuit.errors import InputError
from wmnest.circuit.network import Circuit, Current, Population, Projection


def splice(phases: Sequence[tuple[float, Circuit]]) -> Circuit:
    """The circuit that is each of these from its time on; the first holds from the start.

    They may differ in the neurons' parameters, the projections' weights and the currents'
    courses. The initial state is the first's.
    """
    circuits = [circuit for _, circuit in phases]
    first = circuits[0]
    times = [first.start_ms, *(max(time, first.start_ms) for time, _ in phases[1:])]
    _require_same("the trial's timing", circuits, but=("populations", "projections", "inputs"))
    if len({(len(c.populations), len(c.projections), len(c.inputs)) for c in circuits}) > 1:
        raise _cannot_change("which parts the circuit has")
    populations = zip(*(c.populations for c in circuits), strict=True)
    projections = zip(*(c.projections for c in circuits), strict=True)
    inputs = zip(*(c.inputs for c in circuits), strict=True)
    return replace(
        first,
        populations=[_population(times, versions) for versions in populations],
        projections=[_projection(times, versions) for versions in projections],
        inputs=[_input(times, versions) for versions in inputs],
    )


def _population(times: list[float], versions: Sequence[Population]) -> Population:
    first = versions[0]
    _require_same(f"the population {first.name}", versions, but=("parameters", "initial"))
    if any(version.parameters.keys() != first.parameters.keys() for version in versions):
        raise _cannot_change(f"which parameters {first.name} sets")
    parameters = {
        name: _joined(times, [version.parameters[name] for version in versions])
        for name in first.parameters
    }
    return replace(first, parameters=parameters)


def _projection(times: list[float], versions: Sequence[Projection]) -> Projection:
    first = versions[0]
    _require_same(f"the wiring from {first.source} to {first.target}", versions, but=("weight",))
    return replace(first, weight=_joined(times, [version.weight for version in versions]))


def _input(times: list[float], versions: Sequence[Any]) -> Any:
    first = versions[0]
    _require_same(f"the form of the input to {first.target}", versions, but=("course",))
    if not isinstance(first, Current):
        return first
    return replace(first, course=_joined(times, [version.course for version in versions]))


def _joined(times: list[float], values: Sequence[Any]) -> Any:
    if all(_same(value, values[0]) for value in values):
        return values[0]
    edges, levels = [], []
    for start, stop, value in zip(times, [*times[1:], np.inf], values, strict=True):
        course = value if isinstance(value, Course) else Course([start], [value])
        own = np.asarray(course.times_ms)
        within = [start, *own[(start < own) & (own < stop)]]
        edges += within
        levels += list(course.at(within))
    shape = np.broadcast_shapes(*{np.shape(level) for level in levels})
    return Course(edges, np.array([np.broadcast_to(level, shape) for level in levels]))


def _same(a: Any, b: Any, but: Sequence[str] = ()) -> bool:
    if a is b:
        return True
    if is_dataclass(a) or is_dataclass(b):
        return type(a) is type(b) and all(
            _same(getattr(a, field.name), getattr(b, field.name))
            for field in fields(a)
            if field.name not in but
        )
    return np.array_equal(a, b)


def _require_same(what: str, versions: Sequence[Any], but: Sequence[str]) -> None:
    if not all(_same(versions[0], version, but) for version in versions):
        raise _cannot_change(what)


def _cannot_change(what: str) -> InputError:
    return InputError(f"This dose cannot follow a time course, because it changes {what}.")

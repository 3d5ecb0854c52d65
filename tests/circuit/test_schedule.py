"""Splicing the circuits of several doses."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmnest.circuit import Circuit, Course, Current, Dense, InputError, Population, Projection
from wmnest.circuit.schedule import splice


def dosed(dose, size=3):
    cells = Population(
        "A", "any", size, {"fixed": 1.0, "bias": dose * np.arange(size)}, {"v": dose}
    )
    synapses = Projection("A", "A", "port", Dense(np.eye(size)), 1.0, weight=2 * dose)
    cue = Current("A", "drive", Course.pulse(20, 60, dose))
    return Circuit([cells], [synapses], [cue], dt_ms=1.0, stop_ms=100.0, start_ms=-10.0)


@given(st.dictionaries(st.integers(-9, 99), st.integers(2, 9), min_size=1))
def test_at_each_time_the_circuit_is_that_of_its_dose(changes):
    phases = [(-10, 1), *sorted(changes.items())]
    circuit = splice([(time, dosed(dose)) for time, dose in phases])
    times = np.arange(-10, 100)
    doses = np.array([[dose for start, dose in phases if start <= time][-1] for time in times])
    (cells,) = circuit.populations
    assert (cells.parameters["fixed"], cells.initial["v"]) == (1.0, 1)
    np.testing.assert_array_equal(cells.parameters["bias"].at(times), np.outer(doses, range(3)))
    np.testing.assert_array_equal(circuit.projections[0].weight.at(times), 2 * doses)
    cued = (times >= 20) & (times < 60)
    np.testing.assert_array_equal(circuit.inputs[0].course.at(times), doses * cued)


@pytest.mark.parametrize(
    ("later", "cause"),
    [
        (dosed(1, size=4), "the population A"),
        (replace(dosed(1), stop_ms=50.0), "the trial's timing"),
        (replace(dosed(1), inputs=[]), "which parts"),
        (replace(dosed(1), projections=dosed(1, size=2).projections), "the wiring from A to A"),
    ],
)
def test_a_dose_that_changes_the_structure_is_refused(later, cause):
    with pytest.raises(InputError, match=cause):
        splice([(-10, dosed(1)), (50, later)])

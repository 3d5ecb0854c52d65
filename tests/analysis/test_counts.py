import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wmnest import analysis


@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(st.integers(-10_000, 50_000), st.integers(1, 300), st.integers(1, 6))
def test_every_step_is_counted_once_whatever_the_rounding(first, steps_per_bin, bins):
    steps = np.arange(first - 2, first + steps_per_bin * bins + 3)
    neuron, time_ms = np.ones_like(steps), steps * 0.1
    edges = analysis.bin_edges(first / 10, (first + steps_per_bin * bins) / 10, steps_per_bin / 10)
    assert analysis.binned_counts(neuron, time_ms, 3, edges).tolist() == (
        [[0, steps_per_bin, 0]] * bins
    )
    assert analysis.window_rates(neuron, time_ms, 3, edges[0], edges[-1]) == pytest.approx(
        [0, 10_000, 0]
    )


def test_a_window_holds_its_end_and_not_its_start():
    assert analysis.window_counts([0, 1], [100.0, 200.0], 2, 100, 200).tolist() == [0, 1]


def test_a_silent_population_has_zero_counts():
    assert analysis.window_counts([], [], 3, 0, 10).tolist() == [0, 0, 0]
    assert not analysis.sector_rates([], [], 8, [0, 5, 10], 4).any()


@pytest.mark.parametrize(("size", "sectors"), [(128, 64), (1000, 64), (16, 16)])
def test_sectors_keep_the_rate_and_do_not_turn_the_ring(size, sectors):
    everyone = analysis.sector_rates(np.arange(size), np.full(size, 1.0), size, [0, 100], sectors)
    assert everyone == pytest.approx(np.full((1, sectors), 10.0))
    around_zero = np.arange(-5, 6) % size
    bump = analysis.sector_rates(around_zero, np.ones(11), size, [0, 100], sectors)
    assert analysis.wrap(analysis.fourier_moments(bump).angle_deg) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: analysis.window_counts([3], [1.0], 3, 0, 10), "population of 3"),
        (lambda: analysis.window_counts([0], [1.0], 3, 10, 10), "must end after"),
        (lambda: analysis.window_counts([0, 1], [1.0], 3, 0, 10), "2 neuron numbers for 1"),
        (lambda: analysis.binned_counts([0], [1.0], 3, [5, 0]), "rising order"),
        (lambda: analysis.bin_edges(0, 10, 20), "does not fit"),
        (lambda: analysis.sector_rates([0], [1.0], 3, [0, 5], 4), "4 sectors"),
    ],
)
def test_contradictory_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()

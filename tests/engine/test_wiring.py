"""Each wiring delivers what its matrix says, in both layouts."""

from math import lcm

import numpy as np
import pytest
from engine_circuits import SENSOR
from hypothesis import given, settings
from hypothesis import strategies as st

from wmnest import engine
from wmnest.circuit import (
    Bernoulli,
    Circuit,
    Circulant,
    Dense,
    LowRank,
    Population,
    Projection,
    StateProbe,
    ring_angles,
)
from wmnest.engine.synapses import draw_matrix


def received(wiring, payloads, fires, targets, payload=True, **options):
    """`[step, target]`, after the senders fire in step 0 with a delay of three steps."""
    populations = [
        Population("from", SENSOR, len(payloads), {"sends": payloads, "fires": fires}),
        Population("to", SENSOR, targets),
    ]
    projection = Projection("from", "to", "spikes", wiring, 3.0, weight=-2.0, payload=payload)
    circuit = Circuit(populations, [projection], [], dt_ms=1.0, stop_ms=6.0)
    probes = {"in": StateProbe("to", "received", 1.0)}
    return engine.simulate(circuit, probes, seed=1, **options).traces["in"].values


def wiring_and_matrix(kind, senders, targets, rng):
    if kind == "bernoulli":
        wiring = Bernoulli(0.3, seed=7, modulation=0.9)
        return wiring, draw_matrix(wiring, senders, targets, range(targets))
    if kind == "dense":
        matrix = rng.normal(size=(targets, senders))
        return Dense(matrix), matrix
    if kind == "low_rank":
        encoders, decoders = rng.normal(size=(targets, 3)), rng.normal(size=(3, senders))
        return LowRank(encoders, decoders), encoders @ decoders

    def lopsided(degrees):
        return np.exp(np.sin(np.radians(degrees - 20)))

    apart = ring_angles(targets)[:, None] - ring_angles(senders)
    return Circulant(lopsided(ring_angles(lcm(senders, targets)))), lopsided(apart)


def check_delivery(kind, senders, targets, payload, **options):
    rng = np.random.default_rng([senders, targets])
    wiring, matrix = wiring_and_matrix(kind, senders, targets, rng)
    payloads, fires = rng.normal(size=senders), rng.uniform(size=senders) < 0.6
    expected = np.zeros((6, targets))
    expected[3] = -2 * (matrix @ (fires * (payloads if payload else 1.0)))
    actual = received(wiring, payloads, fires, targets, payload, **options)
    np.testing.assert_allclose(actual, expected, atol=2e-5 * (1 + np.abs(expected).max()))


KINDS = ["bernoulli", "circulant", "dense", "low_rank"]
SIZES = st.sampled_from([1, 15, 17, 256, 511, 512, 513, 1100])


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=12)
@given(senders=SIZES, targets=SIZES, payload=st.booleans(), threads=st.integers(1, 2))
def test_blocks_deliver_the_matrix(kind, senders, targets, payload, threads):
    check_delivery(kind, senders, targets, payload, threads=threads)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("payload", [True, False])
def test_nodes_deliver_the_matrix(kind, payload):
    check_delivery(kind, 60, 45, payload, layout="nodes")


def test_bernoulli_follows_its_cosine_with_binomial_scatter():
    senders, targets = 2000, 1500
    matrix = draw_matrix(Bernoulli(0.1, 3, 0.9), senders, targets, range(targets))
    apart = (ring_angles(targets)[:, None] - ring_angles(senders)) % 360
    chance = 0.1 * (1 + 0.9 * np.cos(np.radians(apart)))
    residual = (matrix - chance) / np.sqrt(chance * (1 - chance))
    sector = (apart // 30).astype(int).ravel()
    scores = np.bincount(sector, residual.ravel()) / np.sqrt(np.bincount(sector))
    assert np.abs(scores).max() < 4
    for axis, count in ((0, targets), (1, senders)):  # Out-degrees, then in-degrees.
        assert np.std(residual.sum(axis) / np.sqrt(count)) == pytest.approx(1, abs=0.07)
    overlaps = (residual @ residual.T)[np.triu_indices(targets, 1)] / np.sqrt(senders)
    assert overlaps.std() == pytest.approx(1, abs=0.01)


def test_bernoulli_depends_on_its_seed_and_not_on_the_range_drawn():
    whole = draw_matrix(Bernoulli(0.2, 1, 1.0), 300, 1200, range(1200))
    np.testing.assert_array_equal(
        draw_matrix(Bernoulli(0.2, 1, 1.0), 300, 1200, range(700, 1000)), whole[700:1000]
    )
    other = draw_matrix(Bernoulli(0.2, 2, 1.0), 300, 1200, range(1200))
    # Two independent draws share the mean of p^2 (1 + cos)^2.
    assert (whole & other).mean() == pytest.approx(1.5 * 0.2**2, rel=0.03)

"""Turns ensembles, and links between the values that they represent, into a circuit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wmnest.circuit import Circuit, Course, Current, LowRank, Population, Projection
from wmnest.circuit.seeds import derive_seed, random_stream
from wmnest.models.duggins_2017.ensembles import Array, Ensemble, Recipe
from wmnest.models.duggins_2017.parameters import DT_MS, Integrator

DEFAULT_TAU_MS = 5.0
READ_TAU_MS = 10.0
UNFILTERED = 0.0


def recipe(p: Integrator, seed: int, name: str, **differences: Any) -> Recipe:
    """The ensemble `name` of the network `seed`. No drug enters it, unless as a difference."""
    ordinary: dict[str, Any] = {
        "seed": derive_seed(seed, name),
        "size": p.stage_neurons,
        "tau_m_ms": p.tau_m_ms,
        "t_ref_ms": p.t_ref_ms,
        "peak_rates_hz": (p.peak_rate_low_hz, p.peak_rate_high_hz),
        "regularisation": p.regularisation,
        "intercept_high": p.intercept_high,
    }
    return Recipe(**(ordinary | differences))


def noise(p: Integrator, seed: int, name: str, sd: float, mean: float = 0.0) -> Course:
    """One normal number a step, for all neurons of a population."""
    times = np.arange(0, p.stop_ms, DT_MS)
    rng = random_stream(seed, "noise", name)
    return Course(times, rng.normal(mean, sd, len(times)))


class Builder:
    def __init__(self, p: Integrator) -> None:
        self._p = p
        self._populations: dict[str, Population] = {}
        self._encoders: dict[str, Array] = {}
        self._decoders: dict[str, Array] = {}
        self._ports: dict[tuple[str, float], str] = {}
        self._projections: list[Projection] = []
        self._inputs: list[Current] = []

    def add(
        self, name: str, ensemble: Ensemble, *taus_ms: float, tau_rate_ms: float = READ_TAU_MS
    ) -> None:
        """A population with one or two synapses, known by their time constants."""
        parameters: dict[str, float | Array] = {
            "gain": ensemble.gain,
            "bias": ensemble.bias,
            "tau_m": self._p.tau_m_ms,
            "t_ref": self._p.t_ref_ms,
            "tau_rate": tau_rate_ms,
        }
        for synapse, tau_ms in zip("ab", taus_ms, strict=False):
            parameters[f"tau_{synapse}"] = tau_ms
            self._ports[name, tau_ms] = f"spikes_{synapse}"
        self._populations[name] = Population(name, "nef_lif", ensemble.size, parameters)
        self._encoders[name], self._decoders[name] = ensemble.encoders, ensemble.decoders

    def add_filters(self, name: str, size: int, tau_ms: float, offset: float = 0.0) -> None:
        """Synapses without neurons, one for each dimension."""
        parameters = {"tau": tau_ms, "offset": offset}
        self._populations[name] = Population(name, "lowpass", size, parameters, graded=True)
        self._ports[name, tau_ms] = "spikes"
        self._encoders[name], self._decoders[name] = np.eye(size), DT_MS * np.eye(size)

    def link(
        self, source: str, target: str, transform: ArrayLike, tau_ms: float, weight: float = 1.0
    ) -> None:
        """Add `weight * transform @ decoded value` to the value that the target represents."""
        matrix = np.asarray(transform, dtype=float)
        used = matrix.any(axis=0)
        wiring = LowRank(self._encoders[target] @ matrix[:, used], self._decoders[source][used])
        port, graded = self._ports[target, tau_ms], self._populations[source].graded
        self._projections.append(Projection(source, target, port, wiring, DT_MS, weight, graded))

    def drive(self, target: str, course: Course, direction: ArrayLike | None = None) -> None:
        """Add `course * direction` to the target's value, through its first synapse.

        Without a direction, every neuron receives the course as if it lay along its encoder.
        """
        pattern = 1.0 if direction is None else self._encoders[target] @ np.asarray(direction)
        self._inputs.append(Current(target, "drive", course, pattern))

    def circuit(self) -> Circuit:
        populations = list(self._populations.values())
        return Circuit(populations, self._projections, self._inputs, DT_MS, self._p.stop_ms)

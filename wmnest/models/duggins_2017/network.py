"""The network of Fig. 1: input, memory, decision and output."""

from dataclasses import replace

import numpy as np

from wmnest.circuit import Circuit, Course
from wmnest.circuit.seeds import random_stream
from wmnest.models.duggins_2017.basal_ganglia import add_basal_ganglia, basal_ganglia_ensembles
from wmnest.models.duggins_2017.builder import (
    DEFAULT_TAU_MS,
    READ_TAU_MS,
    UNFILTERED,
    Builder,
    noise,
    recipe,
)
from wmnest.models.duggins_2017.ensembles import Array, Ensemble, Recipe, ensemble
from wmnest.models.duggins_2017.parameters import Integrator


def _with_constant(points: Array) -> Array:
    return np.column_stack([points, np.ones(len(points))])


def _sign_of_sum(points: Array) -> Array:
    return np.sign(points.sum(axis=1, keepdims=True))


def memory_recipe(p: Integrator, seed: int) -> Recipe:
    """It decodes the cue, the time, and a constant for the basal ganglia."""
    return recipe(p, seed, "memory", size=p.memory_neurons, dimensions=2, function=_with_constant)


def drugged(p: Integrator, memory: Ensemble) -> Ensemble:
    return replace(memory, gain=p.gain_factor * memory.gain, bias=p.bias_factor * memory.bias)


def ensembles(p: Integrator, seed: int) -> dict[str, Ensemble]:
    """Each spiking population's tuning and decoders. The drug comes after these are solved."""
    if p.decision == "basal_ganglia":
        decision = basal_ganglia_ensembles(p, seed)
    else:
        signs = recipe(p, seed, "decision", dimensions=2, function=_sign_of_sum)
        decision = {"decision": ensemble(signs)}
    return {
        "input": ensemble(recipe(p, seed, "input", dimensions=2)),
        "memory": drugged(p, ensemble(memory_recipe(p, seed))),
        **decision,
        "output": ensemble(recipe(p, seed, "output")),
    }


def readout_decoders(p: Integrator, seed: int) -> Array:
    """The decoders of the cue and the time as reported. The network itself never uses them."""
    memory = memory_recipe(p, seed)
    if p.refit_readout:
        memory = replace(memory, gain_factor=p.gain_factor, bias_factor=p.bias_factor)
    return ensemble(memory).decoders[:2]


def is_perceived(p: Integrator, seed: int) -> bool:
    return random_stream(seed, "perception").random() >= p.misperception


def integrator_circuit(p: Integrator, seed: int) -> Circuit:
    """One trial. `seed` draws its network, its noise and whether the cue is perceived."""
    stages, net = ensembles(p, seed), Builder(p)

    net.add("input", stages["input"], UNFILTERED)
    net.drive("input", Course.pulse(0.0, p.cue_ms, p.cue * is_perceived(p, seed)), [1, 0])
    net.drive("input", Course([p.cue_ms], [p.ramp]), [0, 1])

    # Scaled by the synapse's time constant in s, an input is integrated at its own value per s.
    tau, scale = p.tau_memory_ms, p.tau_memory_ms / 1000
    net.add("memory", stages["memory"], tau)
    net.link("input", "memory", np.eye(2), tau, scale)
    net.link("memory", "memory", np.eye(2, 3), tau, p.recurrent_gain)
    current = noise(p, seed, "memory", scale * p.memory_noise, scale * p.injected_current)
    net.drive("memory", current)

    if p.decision == "basal_ganglia":
        add_basal_ganglia(net, stages, p, seed)
    else:
        net.add("decision", stages["decision"], UNFILTERED, READ_TAU_MS)
        net.link("memory", "decision", [[1, 0, 0], [0, 0, 0]], READ_TAU_MS)
        net.drive("decision", noise(p, seed, "decision", p.decision_noise), [0, 1])

    net.add("output", stages["output"], DEFAULT_TAU_MS, tau_rate_ms=UNFILTERED)
    net.link("decision", "output", [[1]], DEFAULT_TAU_MS)
    return net.circuit()

"""The balanced spiking ring with facilitating synapses (Eqs 23 to 32; Figs 6 and 7).

With a capacitance of 1 pF, a current in pA is the paper's input in mV/ms.
"""

from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from wmnest.circuit import (
    Bernoulli,
    Circuit,
    Course,
    Current,
    InputError,
    Population,
    Projection,
    parameter,
    ring_angles,
)
from wmnest.circuit.course import grid_times, whole_steps
from wmnest.circuit.seeds import derive_seed, random_stream
from wmnest.models.mahrach_2024.task import DelayedResponse, stimuli

_SHARE = {"E": 0.8, "I": 0.2}
# The authors' code gives the external input a rate of 1 Hz, which the paper leaves out.
_EXTERNAL_PER_MS = 0.001
_PHASE_DRAW_MS = 0.1
# The random walk is slow, so the neurons see only every tenth of its steps.
_WALK_STRIDE = 10
_RUNAWAY_HZ = 150.0

_J = "mS/cm²"
_STRENGTH = (0, 100)
_GAIN = (0, 10)
_TAU = (0.1, 10_000)
_VOLTAGE = (-200, 100)


class SpikingRing(DelayedResponse):
    """In a name such as `j_ie`, the target comes first: from E to I."""

    j_e0: float = parameter(
        1.95, _J, "printed", "Drive of E; 2.24 with stimulation", bounds=_STRENGTH, dose=True
    )
    excitation_gain: float = parameter(
        1.0, "", "printed", "Factor on j_ee and j_ie; 2 in Fig. 7B", bounds=_GAIN, dose=True
    )
    inhibition_gain: float = parameter(
        1.0, "", "printed", "Factor on j_ei and j_ii; 0.8 in Fig. 7C", bounds=_GAIN, dose=True
    )
    correlation_gain: float = parameter(
        1.0,
        "",
        "authors' code",
        "Factor on sigma_e0 and sigma_i0; 0.5 in Fig. 7D, whose caption names sigma_e0 alone",
        bounds=_GAIN,
        dose=True,
    )

    neurons: int = parameter(40_000, "", "printed", "Neurons, 80 % in E", bounds=(100, 10**6))
    inputs: int = parameter(4000, "", "printed", "Mean synapses onto a neuron", bounds=(1, 10**5))
    j_ee: float = parameter(4.2, _J, "printed", "Strength from E to E", bounds=_STRENGTH)
    j_ie: float = parameter(
        0.625, _J, "authors' code", "Strength from E to I", bounds=_STRENGTH, printed=6.25
    )
    j_ei: float = parameter(-1.135, _J, "printed", "Strength from I to E", bounds=(-100, 0))
    j_ii: float = parameter(-1.7, _J, "printed", "Strength from I to I", bounds=(-100, 0))
    sigma_ee: float = parameter(1.0, "", "printed", "Tuning of the wiring, E to E", bounds=(0, 1))
    sigma_ie: float = parameter(1.0, "", "printed", "Tuning of the wiring, E to I", bounds=(0, 1))
    sigma_ei: float = parameter(0.9, "", "printed", "Tuning of the wiring, I to E", bounds=(0, 1))
    sigma_ii: float = parameter(1.0, "", "printed", "Tuning of the wiring, I to I", bounds=(0, 1))
    delay_ms: float = parameter(
        0.5, "ms", "inferred", "Synaptic delay; the authors have none", bounds=(0.01, 20)
    )

    v_leak: float = parameter(0.0, "mV", "printed", "Leak potential", bounds=_VOLTAGE)
    v_threshold: float = parameter(-50.0, "mV", "printed", "Spike threshold", bounds=_VOLTAGE)
    v_reset: float = parameter(-70.0, "mV", "printed", "Potential after a spike", bounds=_VOLTAGE)
    tau_e: float = parameter(20.0, "ms", "printed", "Membrane time constant of E", bounds=_TAU)
    tau_i: float = parameter(10.0, "ms", "printed", "Membrane time constant of I", bounds=_TAU)
    tau_ampa: float = parameter(4.0, "ms", "printed", "Decay of AMPA", bounds=_TAU)
    tau_gaba: float = parameter(2.0, "ms", "printed", "Decay of GABA", bounds=_TAU)
    tau_nmda_e: float = parameter(80.0, "ms", "printed", "Decay of NMDA in E", bounds=_TAU)
    tau_nmda_i: float = parameter(40.0, "ms", "printed", "Decay of NMDA in I", bounds=_TAU)
    utilisation: float = parameter(
        0.03, "", "authors' code", "U of the synapses from E to E", bounds=(0, 1), printed=0.05
    )
    tau_facilitation: float = parameter(600.0, "ms", "printed", "Decay of u", bounds=_TAU)
    tau_depression: float = parameter(250.0, "ms", "printed", "Recovery of x", bounds=_TAU)

    j_i0: float = parameter(
        1.7, _J, "authors' code", "Drive of I", bounds=_STRENGTH, printed=1.675, dose=True
    )
    sigma_e0: float = parameter(0.016, _J, "printed", "Correlated input to E", bounds=_STRENGTH)
    sigma_i0: float = parameter(0.0134, _J, "printed", "Correlated input to I", bounds=_STRENGTH)
    correlated_input: Literal["random_walk", "white"] = parameter(
        "random_walk",
        "",
        "authors' code",
        "Whether the random phases of Eq. 30 accumulate or replace one another",
        printed="white",
    )
    cue_strength: float = parameter(0.1, _J, "printed", "Amplitude of the cue", bounds=_STRENGTH)
    window_ms: float = parameter(
        250.0, "ms", "authors' code", "Read-out window, which ends at stop_ms", bounds=(1, 60_000)
    )

    @property
    def sizes(self) -> dict[str, int]:
        excitatory = round(_SHARE["E"] * self.neurons)
        return {"E": excitatory, "I": self.neurons - excitatory}

    @model_validator(mode="after")
    def _values_fit_together(self) -> Self:
        if self.v_reset >= self.v_threshold:
            raise InputError("v_reset must be below v_threshold.")
        peak = 1 + max(self.sigma_ee, self.sigma_ie, self.sigma_ei, self.sigma_ii)
        if self.inputs * peak > self.neurons:
            raise InputError(
                f"inputs may be at most {int(self.neurons / peak)} for {self.neurons} neurons, "
                "or the probability of a connection would pass 1."
            )
        if self.window_ms > self.stop_ms - self.start_ms:
            raise InputError("window_ms must not be longer than the trial.")
        whole_steps("delay_ms", self.delay_ms, self.dt_ms, at_least=1)
        for membrane, nmda in (("tau_e", "tau_nmda_e"), ("tau_i", "tau_nmda_i")):
            for synapse in ("tau_ampa", "tau_gaba", nmda):
                if getattr(self, membrane) == getattr(self, synapse):
                    raise InputError(
                        f"{membrane} and {synapse} must differ: "
                        "the exact integration divides by their difference."
                    )
        return self


# The smaller rings are ours. Correlated input scales with the root of `inputs`, and the leak
# potential is tuned to keep a bump.
SPIKING_SIZES: dict[str, dict[str, Any]] = {
    "full": {},
    "small": {
        "neurons": 5000,
        "inputs": 2000,
        "v_leak": -8,
        "sigma_e0": 0.0113,
        "sigma_i0": 0.0095,
    },
    "tiny": {"neurons": 2000, "inputs": 1000, "v_leak": -18, "sigma_e0": 0.008, "sigma_i0": 0.0067},
}


def spiking_circuit(p: SpikingRing, network_seed: int, trial_seed: int) -> Circuit:
    """One trial. `network_seed` draws the synapses; `trial_seed` the start and the input."""
    gap_mv = p.v_threshold - p.v_reset
    root_k = np.sqrt(_SHARE["E"] * p.inputs)

    def population(name: str, tau_m: float, tau_nmda: float, drive: float) -> Population:
        cell = {
            "E_L": p.v_leak,
            "V_th": p.v_threshold,
            "V_reset": p.v_reset,
            "tau_m": tau_m,
            "tau_ampa": p.tau_ampa,
            "tau_nmda": tau_nmda,
            "tau_gaba": p.tau_gaba,
            "U": p.utilisation,
            "tau_fac": p.tau_facilitation,
            "tau_rec": p.tau_depression,
            "I_e": gap_mv * _EXTERNAL_PER_MS * root_k * drive,
        }
        size = p.sizes[name]
        v_m = random_stream(trial_seed, f"start {name}").uniform(p.v_reset, p.v_threshold, size)
        return Population(name, "stp_lif", size, cell, {"V_m": v_m}, runaway_hz=_RUNAWAY_HZ)

    def projection(source: str, target: str, strength: float, tuning: float) -> Projection:
        return Projection(
            source,
            target,
            "excitatory_spikes" if source == "E" else "inhibitory_spikes",
            Bernoulli(p.inputs / p.neurons, derive_seed(network_seed, source, target), tuning),
            p.delay_ms,
            weight=gap_mv * abs(strength) * root_k / (_SHARE[source] * p.inputs),
            payload=source == target == "E",
        )

    return Circuit(
        populations=[
            population("E", p.tau_e, p.tau_nmda_e, p.j_e0),
            population("I", p.tau_i, p.tau_nmda_i, p.j_i0),
        ],
        projections=[
            projection("E", "E", p.excitation_gain * p.j_ee, p.sigma_ee),
            projection("E", "I", p.excitation_gain * p.j_ie, p.sigma_ie),
            projection("I", "E", p.inhibition_gain * p.j_ei, p.sigma_ei),
            projection("I", "I", p.inhibition_gain * p.j_ii, p.sigma_ii),
        ],
        inputs=[
            *stimuli(p, trial_seed, "E", "I_stim", p.sizes["E"], root_k * p.cue_strength),
            *_correlated_input(p, trial_seed, gap_mv * _EXTERNAL_PER_MS * p.correlation_gain),
        ],
        dt_ms=p.dt_ms,
        start_ms=p.start_ms,
        stop_ms=p.stop_ms,
    )


def _correlated_input(p: SpikingRing, trial_seed: int, scale: float) -> list[Current]:
    """cos(angle - phase) as its cosine and sine parts, which all neurons share."""
    draws = int(np.ceil((p.stop_ms - p.start_ms) / _PHASE_DRAW_MS))
    times = grid_times(p.start_ms, _PHASE_DRAW_MS, np.arange(draws))
    phase = random_stream(trial_seed, "phase").uniform(0, 2 * np.pi, draws)
    currents = []
    for wave in (np.cos, np.sin):
        at, level = times, wave(phase)
        if p.correlated_input == "random_walk":
            at, level = times[::_WALK_STRIDE], (np.cumsum(level) - level)[::_WALK_STRIDE]
            # As in the authors' code, the walk starts afresh when the cue ends.
            delay = at >= p.cue_offset_ms
            level[delay] -= level[delay][:1]
        for name, sigma in (("E", p.sigma_e0), ("I", p.sigma_i0)):
            pattern = wave(np.radians(ring_angles(p.sizes[name])))
            currents.append(Current(name, "I_stim", Course(at, scale * sigma * level), pattern))
    return currents

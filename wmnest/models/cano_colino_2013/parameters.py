"""The drugs, the task, the network and the cells."""

from math import lcm
from typing import Any, Self

from pydantic import model_validator

from wmnest.circuit import InputError, Parameters, parameter
from wmnest.circuit.course import whole_steps

PAPER_SIZES = {"E": 1024, "I": 256}
SIZES = {"paper": {}, "tiny": {"n_e": 128, "n_i": 32}}

_ANGLE = (-360, 360)
_MOST_PROFILE_ENTRIES = 2**20


def _printed(default: float, unit: str, description: str, low: float, high: float) -> Any:
    return parameter(default, unit, "printed", description, bounds=(low, high))


def _conductance(default: float, description: str) -> Any:
    return _printed(default, "nS", description, 0, 10_000)


def _time_constant(default: float, description: str) -> Any:
    return _printed(default, "ms", description, 1, 10_000)


def _potential(default: float, description: str) -> Any:
    return _printed(default, "mV", description, -120, 60)


def _drug(receptor: str) -> Any:
    description = f"Factor on serotonin at {receptor} alone: agonist above 1, antagonist below"
    return parameter(1.0, "", "printed", description, bounds=(0, 100), dose=True)


class SerotoninRing(Parameters):
    """In a name such as `g_ie`, the sender comes first, as in the paper: from I to E."""

    serotonin_nm: float = parameter(
        10.0, "nM", "printed", "Serotonin at both receptors", bounds=(0, 1000), dose=True
    )
    ht1a_factor: float = _drug("5-HT1A")
    ht2a_factor: float = _drug("5-HT2A")

    cue_deg: float = _printed(0.0, "deg", "Place of the cue", *_ANGLE)
    distractor_deg: float | None = parameter(
        None, "deg", "printed", "Place of the distractor, if there is one", bounds=_ANGLE
    )
    stimulus_pa: float = parameter(
        365.0,
        "pA",
        "calibrated",
        "Peak current of cue and distractor (I_1), fitted to the 33 % of Fig. 4C",
        bounds=(0, 10_000),
        printed=235.0,
    )
    stimulus_sharpness: float = _printed(10.0, "", "Concentration of both (mu_stim)", 0, 1000)
    fixation_ms: float = _printed(3000.0, "ms", "Time before the cue", 250, 600_000)
    stimulus_ms: float = _printed(250.0, "ms", "Length of cue and distractor", 0, 600_000)
    delay_ms: float = _printed(3000.0, "ms", "From the cue's end to the response", 250, 600_000)
    distractor_after_ms: float = _printed(
        1750.0, "ms", "From the cue's end to the distractor's onset", 0, 600_000
    )
    dt_ms: float = parameter(
        0.1,
        "ms",
        "inferred",
        "Time step, and the synaptic delay",
        bounds=(0.01, 0.25),
        printed=0.02,
    )

    n_e: int = _printed(PAPER_SIZES["E"], "", "Pyramidal cells; synapses scale to match", 32, 2**16)
    n_i: int = _printed(PAPER_SIZES["I"], "", "Interneurons; synapses scale to match", 8, 2**16)
    g_ee_ampa: float = _conductance(0.14, "Mean AMPA synapse from E to E")
    g_ee_nmda: float = _conductance(2.1, "Mean NMDA synapse from E to E")
    g_ei_ampa: float = _conductance(0.72, "Mean AMPA synapse from E to I")
    g_ei_nmda: float = _conductance(1.9, "Mean NMDA synapse from E to I")
    g_ie: float = _conductance(7.8, "Mean GABA-A synapse from I to E")
    g_ii: float = _conductance(4.4, "Mean GABA-A synapse from I to I")
    j_ee: float = _printed(2.0, "", "Nearest synapse over the mean (J+), from E to E", 0, 100)
    j_ei: float = _printed(0.5, "", "J+ from E to I", 0, 100)
    j_ie: float = _printed(1.4, "", "J+ from I to E", 0, 100)
    j_ii: float = _printed(1.9, "", "J+ from I to I", 0, 100)
    sigma_deg: float = _printed(14.4, "deg", "Width of all four footprints", 1, 180)
    external_e_hz: float = _printed(1650.0, "Hz", "Poisson input to each E cell", 0, 100_000)
    external_i_hz: float = _printed(1800.0, "Hz", "Poisson input to each I cell", 0, 100_000)
    g_external_e: float = _conductance(5.0, "Its AMPA synapse onto E")
    g_external_i: float = _conductance(1.8, "Its AMPA synapse onto I")
    tau_ampa: float = _time_constant(2.0, "Decay of AMPA")
    tau_nmda: float = _printed(100.0, "ms", "Decay of NMDA", 20, 10_000)
    tau_gaba: float = _time_constant(10.0, "Decay of GABA-A")
    magnesium_mm: float = _printed(1.0, "mM", "Magnesium, which blocks NMDA", 0, 100)

    c_e: float = _printed(500.0, "pF", "Capacitance of E cells", 10, 10_000)
    c_i: float = _printed(200.0, "pF", "Capacitance of I cells", 10, 10_000)
    g_leak_e: float = _conductance(27.4, "Leak of E cells")
    g_leak_i_2a: float = _conductance(26.0, "Leak of I cells that 5-HT2A closes (g_L*)")
    g_leak_i_fixed: float = parameter(
        5.5,
        "nS",
        "calibrated",
        "Leak of I cells that 5-HT2A leaves open; without it they silence the ring",
        bounds=(0, 10_000),
        printed=0.0,
    )
    v_leak: float = _potential(-70.0, "Leak potential")
    v_threshold: float = _potential(-50.0, "Threshold")
    v_reset: float = _potential(-60.0, "Potential after a spike")
    refractory_e_ms: float = _printed(2.0, "ms", "Refractory period of E cells", 0, 100)
    refractory_i_ms: float = _printed(1.0, "ms", "Refractory period of I cells", 0, 100)

    alpha_1a: float = _printed(1.8, "1/(ms µM)", "Activation of 5-HT1A", 0, 1000)
    alpha_2a_e: float = _printed(2.25, "1/(ms µM)", "Activation of 5-HT2A in E cells", 0, 1000)
    alpha_2a_i: float = _printed(11.0, "1/(ms µM)", "Activation of 5-HT2A in I cells", 0, 1000)
    tau_1a: float = _time_constant(30.0, "Decay of 5-HT1A")
    tau_2a: float = _time_constant(120.0, "Decay of 5-HT2A")
    g_k1a: float = _conductance(29.7, "Potassium conductance that 5-HT1A opens")
    g_kca: float = _conductance(703.0, "Calcium-activated potassium conductance")
    g_can: float = _conductance(36.0, "Calcium-activated cation conductance")
    calcium_spike_um: float = _printed(0.1, "µM", "Calcium that a spike lets in", 0, 10)
    calcium_influx: float = parameter(
        4.1,
        "nM/ms",
        "calibrated",
        "Calcium influx through 5-HT2A (gamma)",
        bounds=(0, 100),
        printed=0.41,
    )
    tau_calcium: float = _time_constant(240.0, "Decay of calcium")

    @property
    def sizes(self) -> dict[str, int]:
        return {"E": self.n_e, "I": self.n_i}

    @property
    def cue_offset_ms(self) -> float:
        return self.fixation_ms + self.stimulus_ms

    @property
    def stop_ms(self) -> float:
        return self.cue_offset_ms + self.delay_ms

    @model_validator(mode="after")
    def _values_fit_together(self) -> Self:
        times = ["fixation_ms", "stimulus_ms", "delay_ms", "refractory_e_ms", "refractory_i_ms"]
        if self.distractor_deg is not None:
            times.append("distractor_after_ms")
            if self.distractor_after_ms + self.stimulus_ms > self.delay_ms:
                raise InputError(
                    "The distractor must end within the delay: distractor_after_ms + stimulus_ms "
                    "must be at most delay_ms."
                )
        for name in times:
            whole_steps(name, getattr(self, name), self.dt_ms)
        if self.v_reset >= self.v_threshold:
            raise InputError("v_reset must be below v_threshold.")
        if lcm(self.n_e, self.n_i) > _MOST_PROFILE_ENTRIES:
            raise InputError("At this size, make n_e a multiple of n_i.")
        return self

"""The parameters of Duggins et al. 2017."""

from typing import Literal, Self

from pydantic import model_validator

from wmnest.circuit import InputError, Parameters, parameter
from wmnest.circuit.course import whole_steps

# The noise is drawn, and the response read, once a step: another step would be another model.
DT_MS = 1.0
# The memory is read this often, so the cue and the delay must end on this grid.
SAMPLE_MS = 50.0

SIZES = {"paper": {}, "tiny": {"memory_neurons": 200}}


class MemoryNeurons(Parameters):
    """The memory's neurons on their own."""

    gain_factor: float = parameter(
        1.0,
        "",
        "printed",
        "Biophysical drug: factor on the memory neurons' gains (GFC 1.05, PHE 0.99)",
        bounds=(0.5, 2),
        dose=True,
    )
    bias_factor: float = parameter(
        1.0,
        "",
        "printed",
        "Biophysical drug: factor on the memory neurons' biases (GFC 0.95, PHE 1.02)",
        bounds=(0, 2),
        dose=True,
    )
    memory_neurons: int = parameter(1000, "", "printed", "Neurons of the memory", bounds=(10, 5000))
    tau_m_ms: float = parameter(
        20.0, "ms", "authors' code", "Membrane time constant", bounds=(5, 100)
    )
    t_ref_ms: float = parameter(2.0, "ms", "authors' code", "Refractory period", bounds=(DT_MS, 20))
    peak_rate_low_hz: float = parameter(
        200.0, "Hz", "authors' code", "Lowest rate at the preferred value", bounds=(20, 1000)
    )
    peak_rate_high_hz: float = parameter(
        400.0, "Hz", "authors' code", "Highest rate at the preferred value", bounds=(20, 1000)
    )
    intercept_high: float = parameter(
        1.0, "", "inferred", "Highest value at which a neuron starts to fire", bounds=(0.25, 1)
    )

    @model_validator(mode="after")
    def _peak_rates_can_be_reached(self) -> Self:
        if not self.peak_rate_low_hz <= self.peak_rate_high_hz < 1000 / self.t_ref_ms:
            raise InputError(
                "peak_rate_high_hz must be at least peak_rate_low_hz, and below the "
                f"{1000 / self.t_ref_ms:g} Hz that t_ref_ms allows."
            )
        return self


class Integrator(MemoryNeurons):
    """A two-dimensional memory of the cue and of time, and the stage that reads it."""

    recurrent_gain: float = parameter(
        1.0,
        "",
        "printed",
        "Functional drug: factor on the recurrent weights (GFC 1.03, PHE 0.985)",
        bounds=(0, 2),
        dose=True,
    )
    injected_current: float = parameter(
        0.0,
        "",
        "printed",
        "Neural drug: mean of the memory's noise (GFC 0.5, PHE -0.2)",
        bounds=(-20, 20),
        dose=True,
    )
    refit_readout: bool = parameter(
        True,
        "",
        "authors' code",
        "Whether the reported cue uses decoders solved for the drugged neurons",
        printed=False,
    )

    cue: float = parameter(1.0, "", "printed", "The cue: left -1, right 1", bounds=(-1, 1))
    cue_ms: float = parameter(1000.0, "ms", "printed", "Length of the cue", bounds=(0, 10**5))
    delay_ms: float = parameter(
        8000.0, "ms", "printed", "The longest delay", bounds=(SAMPLE_MS, 600_000)
    )
    misperception: float = parameter(
        0.1, "", "printed", "Probability that the cue is missed", bounds=(0, 1)
    )
    ramp: float = parameter(
        0.4, "1/s", "printed", "Input to the time dimension after the cue", bounds=(0, 1)
    )
    memory_noise: float = parameter(
        0.005, "", "printed", "SD of the noise that all memory neurons share", bounds=(0, 100)
    )
    decision_noise: float = parameter(
        0.3, "", "printed", "SD of the noise in the decision stage", bounds=(0, 100)
    )
    decision: Literal["population", "basal_ganglia"] = parameter(
        "population", "", "printed", "The stage that turns the memory into a response"
    )

    stage_neurons: int = parameter(
        100, "", "printed", "Neurons of every other population and channel", bounds=(10, 1000)
    )
    tau_memory_ms: float = parameter(
        100.0, "ms", "printed", "Time constant of the memory's synapses", bounds=(1, 1000)
    )
    regularisation: float = parameter(
        0.1,
        "",
        "authors' code",
        "Noise that decoders allow for, as a share of the highest rate",
        bounds=(0.02, 1),
    )

    @property
    def stop_ms(self) -> float:
        return self.cue_ms + self.delay_ms

    @model_validator(mode="after")
    def _trial_can_be_scored(self) -> Self:
        if self.cue == 0:
            raise InputError("cue must have a sign. For trials without one, set misperception = 1.")
        whole_steps("cue_ms", self.cue_ms, SAMPLE_MS)
        whole_steps("delay_ms", self.delay_ms, SAMPLE_MS)
        return self

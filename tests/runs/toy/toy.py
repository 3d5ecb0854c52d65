"""A protocol defined outside the package: a few driven neurons, whose rate has a closed form."""

import os
import time
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import model_validator

from wmnest.circuit import (
    Bernoulli,
    Circuit,
    Course,
    Current,
    GaussianInput,
    InputError,
    Parameters,
    Population,
    Projection,
    SpikeProbe,
    parameter,
)
from wmnest.runs import Claim, Evidence, Figure, Findings, Protocol, Readout, Task, main
from wmnest.runs.ranks import job_ranks


class Toy(Parameters):
    neurons: int = parameter(8, "", "inferred", "Neurons of E", bounds=(1, 10**7))
    drive: float = parameter(
        1, "pA", "calibrated", "Constant input", bounds=(0, 1000), printed=0.25, dose=True
    )
    noise: float = parameter(1.0, "pA", "inferred", "SD of the input noise", bounds=(0, 10))
    delay_ms: float = parameter(1.0, "ms", "printed", "Synaptic delay", bounds=(0, 10))
    stop_ms: float = parameter(200.0, "ms", "printed", "End of the trial", bounds=(0, 10**8))
    cue_ms: float = parameter(10.0, "ms", "printed", "Length of the cue", bounds=(0, 1000))
    cue_deg: float = parameter(0.0, "deg", "printed", "Place of the cue", bounds=(0, 360))
    lure_deg: float | None = parameter(None, "deg", "printed", "A second place", bounds=(0, 360))
    wiring: Literal["sparse", "full"] = parameter("sparse", "", "inferred", "From E to I")
    tau_m: float = parameter(20.0, "ms", "printed", "Membrane time constant", bounds=(1, 100))
    cued: bool = parameter(False, "", "inferred", "Whether the cue drives E")

    @model_validator(mode="after")
    def _cue_fits(self):
        if self.cue_ms > self.stop_ms:
            raise InputError("cue_ms must be at most stop_ms.")
        return self


def circuit(trial):
    p = trial.parameters
    cell = {"V_th": 10.0, "V_reset": 0.0, "tau_m": p.tau_m}
    wiring = Bernoulli(0.5 if p.wiring == "sparse" else 1.0, seed=trial.seed)
    return Circuit(
        [
            Population("E", "stp_lif", p.neurons, cell, {"V_m": 0.0}, runaway_hz=1000),
            Population("I", "stp_lif", 4, cell, {"V_m": 0.0}),
        ],
        [Projection("E", "I", "excitatory_spikes", wiring, p.delay_ms, weight=2.0)],
        [
            Current("E", "I_stim", Course([0.0], [p.drive])),
            Current("E", "I_stim", Course.pulse(0.0, p.cue_ms, float(p.cued))),
            GaussianInput("E", "I_stim", p.noise),
        ],
        dt_ms=0.1,
        stop_ms=p.stop_ms,
    )


def pass_gate(number):
    """Hold a trial until the file TOY_GATES/RANK has a higher trial number, or says "raise"."""
    gate = Path(os.environ["TOY_GATES"], str(job_ranks().rank))
    while (order := gate.read_text() or "0") != "raise":
        if number < int(order):
            return
        gate.with_suffix(".waiting").write_text(str(os.getpid()))
        time.sleep(0.05)
    raise ZeroDivisionError("scripted mishap")


def read_out(trial, activity):
    if "TOY_GATES" in os.environ:
        pass_gate(trial.number)
    p = trial.parameters
    counts = np.bincount(activity.spikes["E"].neuron, minlength=p.neurons)
    rate = counts.mean() / p.stop_ms * 1000
    values = {
        "rate_hz": rate,
        "response_deg": (p.cue_deg + trial.rng("response").normal(0, 5)) % 360,
        "fired": counts.any(),
        "outcome": "fast" if rate > 100 else "slow",
    }
    return Readout(values, {"counts": counts})


def drug_speeds_firing(run):
    rates = run.good.groupby("condition").rate_hz.mean()
    return Evidence(f"{rates['drug'] / rates['control']:.2f}", rates["drug"] > rates["control"])


def draw_counts(run):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5, 3), layout="constrained")
    axes = figure.subplots()
    for name, rows in run.good.groupby("condition"):
        axes.plot(run.stack("counts", rows).mean(axis=0), label=name)
    axes.set(xlabel="Neuron", ylabel="Spikes")
    axes.legend()
    return figure


CLAIM = Claim(
    "Fig. 1",
    "The drug speeds firing.",
    "1.5 times",
    "The mean rate is higher with the drug.",
    drug_speeds_firing,
    min_trials=2,
    conditions=("control", "drug"),
)
PROTOCOL = Protocol(
    name="toy",
    title="Driven neurons",
    paper="A test protocol",
    experiments=Path(__file__).parent,
    tasks={
        "lif": Task(
            Toy,
            {"tiny": {}, "double": {"neurons": 16}},
            circuit,
            lambda trial: {"E": SpikeProbe("E")},
            read_out,
            stimuli=["cue_deg"],
        )
    },
    findings={
        "claim": Findings([CLAIM]),
        "figure": Findings([CLAIM], [Figure("counts", "Spikes of each neuron.", draw_counts)]),
    },
    angles=["response_deg"],
)

if __name__ == "__main__":
    main(PROTOCOL)

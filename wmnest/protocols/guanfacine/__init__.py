"""Guanfacine and phenylephrine in a delayed-response task (Duggins et al. 2017)."""

from wmnest.protocols.guanfacine import drug_claims, figures
from wmnest.protocols.guanfacine.delayed_response import INTEGRATOR
from wmnest.protocols.guanfacine.drug_claims import firing_claims, forgetting_claims
from wmnest.protocols.guanfacine.reference import BASAL_GANGLIA, BIOPHYSICAL, FUNCTIONAL, NEURAL
from wmnest.protocols.guanfacine.stability_claims import STABILITY
from wmnest.protocols.guanfacine.tuning import TUNING
from wmnest.runs import Findings, Protocol
from wmnest.shipped import EXPERIMENTS

__all__ = ["PROTOCOL"]

_SIMULATIONS = (FUNCTIONAL, NEURAL, BIOPHYSICAL, BASAL_GANGLIA)


def _all_findings() -> Findings:
    """For a run of all simulations, where those with the same decision stage share a control."""
    claims, drawn = [], []
    for simulation in _SIMULATIONS:
        names = {drug: f"{simulation.name}_{drug}" for drug in simulation.plotted}
        if simulation is not BASAL_GANGLIA:
            names["control"] = "control"
        claims += forgetting_claims(simulation, names)
        drawn.append(figures.forgetting(simulation.name, names))
        if simulation.firing_figure:
            claims += firing_claims(simulation, names)
            drawn.append(figures.firing(simulation.name, names))
    return Findings(claims, drawn)


PROTOCOL = Protocol(
    name="guanfacine",
    title="Guanfacine and phenylephrine in a spiking integrator",
    paper="Duggins et al. 2017, Topics in Cognitive Science 9(1)",
    experiments=EXPERIMENTS / "guanfacine",
    tasks={"integrator": INTEGRATOR, "tuning": TUNING},
    findings={
        **{s.name: Findings(forgetting_claims(s), [figures.forgetting()]) for s in _SIMULATIONS},
        **{
            f"{s.name}_firing": Findings(firing_claims(s), [figures.firing()])
            for s in _SIMULATIONS
            if s.firing_figure
        },
        "all": _all_findings(),
        "stability": Findings(STABILITY, [figures.STABILITY]),
        "tuning": Findings([drug_claims.TUNING], [figures.TUNING]),
    },
)

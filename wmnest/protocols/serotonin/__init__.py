"""Serotonin and its 1A and 2A receptors in a delayed-response task (Cano-Colino et al. 2013)."""

from wmnest.protocols.serotonin import figures
from wmnest.protocols.serotonin.distractor_claims import DISTRACTIBILITY, DISTRACTOR
from wmnest.protocols.serotonin.error_claims import DELAY, DOSE, LEVEL, PULSE
from wmnest.protocols.serotonin.task import RING
from wmnest.protocols.serotonin.tuning_claims import TUNING
from wmnest.runs import Findings, Protocol
from wmnest.shipped import EXPERIMENTS

__all__ = ["PROTOCOL"]

_TUNING_FIGURES = [figures.CUE_TUNING, figures.REPORT_TUNING]

PROTOCOL = Protocol(
    name="serotonin",
    title="Serotonin in spatial working memory",
    paper="Cano-Colino et al. 2013, Front Integr Neurosci, doi:10.3389/fnint.2013.00071",
    experiments=EXPERIMENTS / "serotonin",
    tasks={"ring": RING},
    findings={
        "levels": Findings(
            [*LEVEL, *DELAY, *TUNING],
            [figures.OUTCOME, figures.EXAMPLES, figures.DELAY, *_TUNING_FIGURES],
        ),
        "doses": Findings(DOSE, [figures.EXAMPLES, figures.DOSES]),
        "delay": Findings(DELAY, [figures.DELAY]),
        "distractor": Findings(DISTRACTOR, [figures.DISTRACTOR_EXAMPLES, figures.DISTRACTOR_MAPS]),
        "distractibility": Findings(DISTRACTIBILITY, [figures.DISTRACTOR_MAPS, figures.RESISTANCE]),
        "tuning": Findings(TUNING, _TUNING_FIGURES),
        "pulse": Findings(PULSE, [figures.RECEPTORS, figures.TIME_COURSE, figures.OUTCOME]),
    },
    angles=["response_deg"],
)

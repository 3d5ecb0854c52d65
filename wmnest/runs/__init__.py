"""Experiment files, spreading trials over ranks, and the run folder."""

from wmnest.runs.claims import Claim, Evidence
from wmnest.runs.command_line import main
from wmnest.runs.errors import NotRecordedError, RunError
from wmnest.runs.protocol import Figure, Findings, Protocol, Readout, Task, Trial

__all__ = [
    "Claim",
    "Evidence",
    "Figure",
    "Findings",
    "NotRecordedError",
    "Protocol",
    "Readout",
    "RunError",
    "Task",
    "Trial",
    "main",
]

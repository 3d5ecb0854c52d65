"""Failures that are no bug of ours, and how a command ends on each."""

import traceback

from wmnest.circuit import InputError


class RunError(RuntimeError):
    """A run could not go on, or could not be read. Commands print the message alone."""


class NotRecordedError(InputError):
    """The run did not keep what was asked of it."""


def explain(error: BaseException) -> tuple[int, str]:
    """The exit status and the message for an error. Only unforeseen ones get a traceback."""
    from wmnest.engine import EngineError

    if isinstance(error, KeyboardInterrupt):
        return 130, "Interrupted. Nothing that was finished is lost: the same command continues."
    if isinstance(error, InputError):
        return 2, str(error)
    if isinstance(error, RunError | EngineError):
        return 1, str(error)
    return 1, "".join(traceback.format_exception(error)).rstrip()

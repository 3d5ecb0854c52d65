"""A child process with a NEST of its own.

A NEST built with MPI always spans every rank of the job. A rank that is to run whole trials
therefore hands them to a child that does not see the launcher.
"""

import signal
import socket
import subprocess
import sys
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from wmnest.circuit import Activity
from wmnest.engine.errors import EngineError
from wmnest.engine.installation import environment_without_launcher
from wmnest.engine.trial import Progress, run_trial


class Worker:
    def __init__(self) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                env=environment_without_launcher(),
                stdin=subprocess.DEVNULL,
            )
        self._line = Connection(ours.detach())

    def run_trial(self, arguments: tuple[Any, ...], progress: Progress | None) -> Activity:
        try:
            self._line.send(arguments)
            while isinstance(answer := self._line.recv(), float):
                if progress:
                    progress(answer)
        except (EOFError, ConnectionError):
            raise EngineError(
                f"NEST's process ended with status {self._process.wait()}. "
                "If it was killed for memory, run fewer ranks on each machine."
            ) from None
        if isinstance(answer, Exception):
            raise answer
        return answer


def _serve(line: Connection) -> None:
    """Run trials until the parent's end of the line closes, however the parent ended."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, ConnectionError):
        while True:
            circuit, probes, seed, layout, threads = line.recv()
            answer: Activity | Exception
            try:
                answer = run_trial(circuit, probes, seed, layout, threads, False, line.send)
            except Exception as error:
                answer = error
            line.send(answer)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))

"""Running the toy protocol as a user would, and comparing run folders."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from wmnest.runs.catalogue import find_protocol

TOY_FILE = Path(__file__).parent / "toy" / "toy.py"
TOY = find_protocol(TOY_FILE)
TIMEOUT_S = 120


def trial_bytes(folder):
    return {path.name: path.read_bytes() for path in (Path(folder) / "trials").glob("*.h5")}


def trial_stamps(folder):
    """What changes when a trial's file is written again."""
    stats = {path.name: path.stat() for path in (Path(folder) / "trials").glob("*.h5")}
    return {name: (stat.st_ino, stat.st_mtime_ns) for name, stat in stats.items()}


def assert_same_results(folder, other):
    assert trial_bytes(folder) == trial_bytes(other)
    for name in ("trials.csv", "summary.json"):
        assert (folder / name).read_text() == (other / name).read_text()


class Job:
    """A command in the background. The toy's trials wait at its gates, one for each rank."""

    def __init__(self, folder, command, gates=None, environment=()):
        self.gates = folder / "gates"
        environment = {**os.environ, **dict(environment)}
        if gates is not None:
            self.gates.mkdir()
            environment["TOY_GATES"] = str(self.gates)
            for rank, order in enumerate(gates):
                self.order(rank, order)
        self.process = subprocess.Popen(
            [*map(str, command)],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            # A shell that runs the tests in the background has them ignore Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def order(self, rank, order):
        (self.gates / str(rank)).write_text(str(order))

    def wait_until(self, condition):
        deadline = time.monotonic() + TIMEOUT_S
        while not (result := condition()):
            assert self.process.poll() is None, self.process.communicate()
            assert time.monotonic() < deadline, self.kill()
            time.sleep(0.05)
        return result

    def waiting(self, rank):
        """The process of a rank, once it stands at its gate."""
        path = self.gates / f"{rank}.waiting"
        return psutil.Process(int(self.wait_until(lambda: path.exists() and path.read_text())))

    def finish(self):
        output, errors = self.process.communicate(timeout=TIMEOUT_S)
        return self.process.returncode, output, errors

    def kill(self):
        """End the job and its ranks, and give what they printed."""
        if self.process.poll() is None:
            for child in psutil.Process(self.process.pid).children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    child.kill()
            self.process.kill()
        return self.process.communicate()


def toy_command(*arguments):
    return [sys.executable, TOY_FILE, *arguments]

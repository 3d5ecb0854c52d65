"""Check the compiler, NEST and MPI, and say how to mend what is missing."""

import os
import shutil
import signal
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from wmnest import engine
from wmnest.runs.terminal import wrapped

_TIMEOUT_S = 60
_GET_MPI = "Install an MPI, or `pip install mpich`. Runs without a launcher do not need it."
_PRINT_LIBRARY = "from mpi4py import MPI; print(MPI.Get_library_version().splitlines()[0])"
_COUNT_RANKS = """
import sys
from wmnest.runs import RunError
from wmnest.runs.ranks import job_ranks
try:
    print("ranks", job_ranks().size)
except RunError as error:
    sys.exit(str(error))
"""


def add_arguments(parser: ArgumentParser) -> None:
    pass


def _attempt(*command: str) -> tuple[bool, str]:
    """Whether a command succeeds, and its output or its errors."""
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, text=True, process_group=0
    ) as process:
        try:
            output, errors = process.communicate(timeout=_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return False, f"No answer in {_TIMEOUT_S} s."
    succeeded = process.returncode == 0
    return succeeded, " ".join((output if succeeded else errors).replace("--", "").split())


def _mpi_checks() -> list[tuple[str, bool | None, str]]:
    """MPI is optional, so its absence is neither a pass nor a failure."""
    has_library, library = _attempt(sys.executable, "-c", _PRINT_LIBRARY)
    if not has_library:
        return [("MPI", None, f"mpi4py finds no MPI library. {_GET_MPI}")]
    places = os.pathsep.join([os.environ.get("PATH", ""), str(Path(sys.executable).parent)])
    launcher = shutil.which("mpirun", path=places)
    if launcher is None:
        return [("MPI", True, library), ("launcher", None, f"There is no mpirun. {_GET_MPI}")]
    succeeded, output = _attempt(launcher, "-n", "2", sys.executable, "-c", _COUNT_RANKS)
    works = succeeded and output.count("2") == 2
    detail = "starts two ranks." if works else f"does not start two ranks: {output[:600]}"
    return [("MPI", True, library), ("launcher", works, f"{launcher} {detail}")]


def run(args: Namespace) -> int:
    checks = [*engine.diagnose(), *_mpi_checks()]
    indent = 10 + max(len(name) for name, _, _ in checks)
    for name, ok, detail in checks:
        mark = "absent" if ok is None else "ok" if ok else "FAILED"
        print(*wrapped(detail, f"{mark:8}{name}", indent), sep="\n")
    return int(any(ok is not None and not ok for _, ok, _ in checks))

"""Compiles C++ into the cache. NESTML's own builder cannot find a NEST that pip installed."""

import ctypes
import os
import platform
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from wmnest.engine import installation
from wmnest.engine.cache import cached
from wmnest.engine.errors import EngineError

CPP = Path(__file__).parent / "cpp"

_FLAGS = ["-std=c++20", "-O3", "-march=native", "-DNDEBUG", "-fPIC", "-shared", "-w"]


def compiler(with_mpi: bool = False) -> list[str]:
    variable, default = ("MPICXX", "mpicxx") if with_mpi else ("CXX", "g++")
    command = shlex.split(os.environ.get(variable, "")) or [default]
    if shutil.which(command[0]) is None:
        remedy = (
            "Load the MPI that NEST was built with"
            if with_mpi
            else "Install g++ 11 or newer (on Debian and Ubuntu: apt-get install g++)"
        )
        raise EngineError(
            f"The C++ compiler {command[0]!r} was not found. "
            f"{remedy}, or set {variable} to its path."
        )
    return command


@cache
def _processor() -> str:
    """Code is built for this processor, and a cluster's nodes may share a cache but not a type."""
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    features = [line for line in lines if line.startswith(("model name", "flags", "Features"))]
    return platform.machine() + "".join(sorted(set(features)))


def _flags() -> list[str]:
    return _FLAGS + shlex.split(os.environ.get("WMNEST_CXXFLAGS", ""))


def _compile(command: list[str], source: Path, library: Path) -> None:
    done = subprocess.run(
        [*command, *_flags(), f"-I{CPP}", str(source), "-o", str(library)],
        capture_output=True,
        text=True,
        errors="replace",
        env=installation.environment_without_launcher(),
    )
    if done.returncode != 0:
        output = "\n".join(done.stderr.strip().splitlines()[:25])
        raise EngineError(
            f"{command[0]} could not compile {source}:\n{output}\n"
            "wmnest needs g++ 11 or newer; set CXX to use another than the default."
        )


def compile_library(name: str, source: Path, headers: Sequence[Path], doing: str) -> Path:
    """A shared library that does not depend on NEST."""
    ingredients: list[str | Path] = [source, *headers, *_flags(), _processor()]
    folder = cached(
        name, ingredients, lambda draft: _compile(compiler(), source, draft / "library.so"), doing
    )
    return folder / "library.so"


def compile_module(name: str, source: Path, headers: Sequence[Path], doing: str) -> Path:
    """A module for `nest.Install`. Its name has the hash, or NEST could keep running old code."""

    def make(draft: Path) -> None:
        command = [
            *compiler(installation.nest_has_mpi()),
            "-fopenmp",
            f"-D_GLIBCXX_USE_CXX11_ABI={int(installation.nest_uses_new_abi())}",
            f"-DWMNEST_MODULE_SYMBOL={draft.stem}_LTX_module",
            f"-I{installation.nest_headers()}",
            f"-I{installation.package_folder('libboost_headers') / 'include'}",
            f"-I{CPP / 'compat'}",
        ]
        _compile(command, source, draft / f"{draft.stem}.so")

    ingredients: list[str | Path] = [source, *headers, *_flags(), _processor()]
    folder = cached(name, [*ingredients, installation.nest_fingerprint()], make, doing)
    return folder / f"{folder.name}.so"


@cache
def load(library: Path) -> ctypes.CDLL:
    """Load for good. Unlike `nest.Install`, this tells why a library will not load."""
    try:
        return ctypes.CDLL(str(library))
    except OSError as error:
        raise EngineError(
            f"A compiled module will not load: {error}\n"
            f"Delete {library.parent} to have it compiled again. If that does not help, "
            "set CXX to a compiler that matches the one that built NEST."
        ) from None

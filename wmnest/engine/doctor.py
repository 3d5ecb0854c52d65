"""Looks at each thing that the engine needs from the machine."""

import subprocess
import tempfile
from collections.abc import Callable

from wmnest.engine import compiler, installation
from wmnest.engine.cache import cache_folder
from wmnest.engine.errors import EngineError
from wmnest.engine.kernel import import_nest, install
from wmnest.engine.runtime import block_module, runtime


def _nest() -> str:
    import_nest()
    return installation.versions()["nest"]


def _compiler() -> str:
    command = compiler.compiler(installation.nest_has_mpi())
    answer = subprocess.run([*command, "--version"], capture_output=True, text=True)
    return (answer.stdout or answer.stderr).partition("\n")[0]


def _cache() -> str:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache_folder()).close()
    except OSError as error:
        raise EngineError(f"{error}. Set WMNEST_CACHE to a folder that you can write to.") from None
    return str(cache_folder())


def _module() -> str:
    lanes = runtime().lanes()
    import_nest().ResetKernel()
    install(block_module())
    return f"compiles and loads; {lanes} neurons to a vector"


def diagnose() -> list[tuple[str, bool, str]]:
    """Each check's name, whether it passed, and what was found or what to do."""
    checks: dict[str, Callable[[], str]] = {
        "NEST": _nest,
        "NESTML": lambda: installation.versions()["nestml"],
        "Compiler": _compiler,
        "Cache": _cache,
        "Module": _module,
    }
    results = []
    for name, look in checks.items():
        try:
            results.append((name, True, look()))
        except EngineError as error:
            results.append((name, False, str(error)))
    return results

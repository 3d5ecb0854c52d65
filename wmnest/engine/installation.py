"""What is known of the installed NEST without importing it, which a launcher could make fatal."""

import os
import re
from functools import cache
from importlib import metadata, util
from pathlib import Path

from wmnest.engine.errors import EngineError

_LAUNCHER_PREFIXES = ("OMPI_", "PMI_", "PMIX_", "HYDRA_", "MPI_LOCAL", "PRTE_", "SLURM_")


def package_folder(name: str) -> Path:
    spec = util.find_spec(name)
    if spec is None or spec.origin is None:
        raise EngineError(f"The Python package {name} is missing. Install wmnest again with pip.")
    return Path(spec.origin).parent


def nest_headers() -> Path:
    headers = package_folder("nest") / "include" / "nest"
    if not headers.is_dir():
        raise EngineError(
            f"NEST's headers are not in {headers}. Install NEST with pip, into this environment."
        )
    return headers


def _kernel_library() -> Path:
    return next(package_folder("nest").glob("nestkernel_api*.so"))


@cache
def nest_fingerprint() -> str:
    return (nest_headers() / "config.h").read_text() + str(_kernel_library().stat().st_size)


def nest_has_mpi() -> bool:
    return "#define HAVE_MPI" in nest_fingerprint()


def nest_uses_new_abi() -> bool:
    """Whether NEST's own symbols take libstdc++'s newer strings. The PyPI wheel's do not."""
    return re.search(rb"_ZN4nest\w*St7__cxx11", _kernel_library().read_bytes()) is not None


def environment_without_launcher() -> dict[str, str]:
    """For child processes, which must not take themselves for ranks of this job."""
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(_LAUNCHER_PREFIXES) or name.startswith("OMPI_ALLOW_")
    }


def versions() -> dict[str, str]:
    with_mpi = " with MPI" if nest_has_mpi() else ""
    return {
        "nest": metadata.version("nest-simulator") + with_mpi,
        "nestml": metadata.version("nestml"),
    }

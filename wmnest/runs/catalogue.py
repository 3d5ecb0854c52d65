"""Finding protocols: the shipped ones by name, and the user's by file."""

import pkgutil
import runpy
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from wmnest.circuit import InputError
from wmnest.circuit.errors import unknown
from wmnest.runs.protocol import Protocol

_PACKAGE = "wmnest.protocols"


def shipped_protocols() -> list[str]:
    spec = find_spec(_PACKAGE)
    folders = spec.submodule_search_locations if spec else []
    modules = pkgutil.iter_modules(folders)
    return [module.name for module in modules if module.ispkg and not module.name.startswith("_")]


def find_protocol(protocol: Protocol | str | Path) -> Protocol:
    """A shipped protocol by its name, or the `PROTOCOL` of a Python file."""
    if isinstance(protocol, Protocol):
        return protocol
    if protocol in shipped_protocols():
        return import_module(f"{_PACKAGE}.{protocol}").PROTOCOL
    path = Path(protocol).expanduser().absolute()
    if path.suffix != ".py":
        raise unknown("protocol", str(protocol), shipped_protocols())
    if not path.is_file():
        raise InputError(f"There is no file {protocol}.")
    sys.path.insert(0, str(path.parent))  # As when Python runs the file.
    try:
        found = runpy.run_path(str(path)).get("PROTOCOL")
    finally:
        sys.path.remove(str(path.parent))
    if not isinstance(found, Protocol):
        raise InputError(f"{protocol} must define PROTOCOL = Protocol(...).")
    return found

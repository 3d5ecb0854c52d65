"""`python -m wmnest.engine.nestml FILE FOLDER` writes both layouts' sources and `model.json`."""

import json
import sys
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from pynestml.cocos.co_cos_manager import CoCosManager
from pynestml.codegeneration.nest_code_generator import NESTCodeGenerator
from pynestml.frontend import pynestml_frontend as frontend
from pynestml.utils.logger import Logger, LoggingLevel

from wmnest.engine.nestml.kernel import declarations, kernel_context
from wmnest.engine.nestml.terms import UnsupportedError

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent), trim_blocks=True, undefined=StrictUndefined
)


def _exit_on_logged_errors() -> None:
    # NESTML prints its errors and carries on.
    if Logger.get_messages(level=LoggingLevel.ERROR):
        sys.exit(1)


def _analyse(source: Path, folder: Path) -> tuple[Any, dict[str, Any]]:
    frontend.configure_front_end(str(source), "NEST", folder / "stock", module_name="stockmodule")
    # The engine checks the propagators for the values in use, which is far quicker.
    options = {"disable_singularity_detection": True}
    transformers, _ = frontend.transformers_from_target_name("NEST", options)
    models = frontend.get_parsed_models()
    _exit_on_logged_errors()
    if len(models) != 1:
        sys.exit(f"The file must hold one valid model, and holds {len(models)}.")
    CoCosManager.check_cocos(models[0])
    _exit_on_logged_errors()
    (model,), metadata = frontend.transform_models(transformers, models)
    _exit_on_logged_errors()
    return model, metadata


def _describe(model: Any) -> dict[str, Any]:
    return {
        "name": model.get_name(),
        "parameters": [name for name, _ in declarations(model.get_parameters_blocks())],
        "state": [name for name, _ in declarations(model.get_state_blocks())],
        "spike_ports": [port.name for port in model.get_spike_input_ports()],
        "continuous_ports": [port.name for port in model.get_continuous_input_ports()],
    }


def _write_nodes(model: Any, metadata: dict[str, Any], folder: Path, has_payload: bool) -> None:
    # Forward Euler, since NESTML's default solver needs GSL's headers.
    generator = NESTCodeGenerator({"nest_version": "v3.10.0", "numeric_solver": "forward-Euler"})
    generator.generate_code([model], metadata)
    stock = folder / "stock" / f"{model.get_name()}.cpp"
    event = "nest::SpikeEvent se;"
    with_payload = f"{event} se.set_offset({'get_payload()' if has_payload else 1});"
    # This header has no guard, and the module's interface includes it too.
    unguarded, guarded = '#include "nest_impl.h"', '#include "nest_extension_interface.h"'
    stock.write_text(stock.read_text().replace(event, with_payload).replace(unguarded, guarded))
    module = _TEMPLATES.get_template("module.cpp.jinja2").render(name=model.get_name())
    (folder / "stock" / "module.cpp").write_text(module)


def main(source: Path, folder: Path) -> None:
    model, metadata = _analyse(source, folder)
    facts = _describe(model)
    try:
        context = kernel_context(model, metadata.get(model.get_name(), {}))
    except UnsupportedError as feature:
        facts |= {"constants": [], "unsupported": str(feature)}
    else:
        facts |= {"constants": context["constants"], "unsupported": None}
        kernel = _TEMPLATES.get_template("kernel.cpp.jinja2").render(context, name=facts["name"])
        (folder / "kernel.cpp").write_text(kernel)
    # Last, because NESTML's generator rewrites the model.
    _write_nodes(model, metadata, folder, "payload" in facts["state"])
    (folder / "model.json").write_text(json.dumps(facts, indent=1))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

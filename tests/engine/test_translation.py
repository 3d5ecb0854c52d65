"""The blocks kernel computes what SciPy, and NESTML's own code, compute."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from engine_circuits import MODELS
from scipy import special

from wmnest import engine
from wmnest.circuit import Circuit, InputError, Population, StateProbe
from wmnest.engine.neuron_model import neuron_model
from wmnest.engine.runtime import runtime

FEATURES = MODELS / "features.nestml"
ARGUMENTS = np.linspace(-20, 20, 161)


def states(layout, model=FEATURES, parameters=None):
    population = Population("A", model, len(ARGUMENTS), parameters or {})
    probes = {name: StateProbe("A", name, 0.1) for name in neuron_model(model).state}
    probes.pop("flag", None)  # NEST does not record booleans.
    activity = engine.simulate(
        Circuit([population], [], [], 0.1, 5.0), probes, seed=1, layout=layout
    )
    return {name: trace.values for name, trace in activity.traces.items()}


@pytest.mark.parametrize(
    ("variable", "expected", "absolute"),
    [
        ("of_exp", np.exp(ARGUMENTS), 0),
        ("of_expm1", np.expm1(ARGUMENTS / 100), 0),
        ("of_ln", np.log(np.abs(ARGUMENTS) + 0.001), 2e-7),
        ("of_erf", special.erf(ARGUMENTS / 5), 1e-6),
        ("of_tanh", np.tanh(ARGUMENTS), 0),
    ],
)
def test_functions_are_good_to_single_precision(variable, expected, absolute):
    actual = states("blocks", parameters={"x0": ARGUMENTS})[variable][-1]
    np.testing.assert_allclose(actual, expected, rtol=4e-7, atol=absolute)


def test_every_statement_agrees_with_the_stock_code():
    blocks, nodes = (states(name, parameters={"x0": ARGUMENTS}) for name in ("blocks", "nodes"))
    assert set(np.unique(blocks["branch"])) == {1, 2, 3}
    for name, values in blocks.items():
        np.testing.assert_allclose(values, nodes[name], rtol=1e-5, atol=1e-5, err_msg=name)


def test_a_feature_that_blocks_lack_is_named_and_runs_as_nodes():
    looping = MODELS / "looping.nestml"
    with pytest.raises(InputError, match=r"while loops.*--layout nodes"):
        states("blocks", looping)
    assert (states("nodes", looping)["total"] == 3).all()


def test_narrower_vectors_pass_the_same_tests():
    if runtime().lanes() < 16:
        pytest.skip("This processor runs the narrower code already.")
    here = Path(__file__).parent
    files = [here / f"test_{name}.py" for name in ("wiring", "inputs", "translation")]
    chosen = "not nodes and not stock and not narrower"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-k", chosen, *files],
        env=os.environ | {"WMNEST_CXXFLAGS": "-mno-avx512f"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-3000:]

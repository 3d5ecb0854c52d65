"""Analysis must work where NEST and MPI do not, and must leave the process as it was."""

import subprocess
import sys

SCRIPT = """
import sys, warnings

import wmnest.analysis, wmnest.analysis.correlations, wmnest.analysis.decoding
heavy = {"elephant", "matplotlib", "neo", "pandas", "scipy", "sklearn", "statsmodels"}
assert not heavy & set(sys.modules), heavy & set(sys.modules)

import neo
from wmnest.analysis import spiketrains
filters = list(warnings.filters)
print(spiketrains.firing_rates([neo.SpikeTrain([0.1, 0.2], units="s", t_stop=0.5)]))
assert "elephant" in sys.modules and warnings.filters == filters
assert not {"nest", "mpi4py.MPI", "wmnest.engine"} & set(sys.modules)
"""


def test_elephant_is_imported_late_and_without_mpi(monkeypatch):
    monkeypatch.setenv("MPI4PY_LIBMPI", "no-such-library.so")
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "[4.]\n"), done.stderr

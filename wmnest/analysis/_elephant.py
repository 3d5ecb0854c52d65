"""Elephant, imported without its side effects. Import this module late: it takes seconds."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["BinnedSpikeTrain", "cross_correlation_histogram", "statistics"]


@contextmanager
def _mpi_hidden() -> Iterator[None]:
    """Keep Elephant from starting MPI, which fails without a library and can hang in a job."""
    if "mpi4py.MPI" in sys.modules:
        yield
        return
    sys.modules["mpi4py.MPI"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules["mpi4py.MPI"]


# Its import also changes the warning filters of the whole process.
with _mpi_hidden(), warnings.catch_warnings():
    from elephant import statistics
    from elephant.conversion import BinnedSpikeTrain
    from elephant.spike_train_correlation import cross_correlation_histogram

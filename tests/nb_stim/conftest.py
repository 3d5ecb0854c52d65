import pytest

from wmnest.analysis import bootstrap_interval


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch):
    """No test here depends on the exact ends of an interval."""
    monkeypatch.setitem(bootstrap_interval.__kwdefaults__, "resamples", 100)

"""One task each, run with `python -m wmnest.protocols.NAME`."""

"""Experiment files, spreading trials over ranks, and the run folder."""

"""The error for faults of the machine or of a model file."""


class EngineError(RuntimeError):
    """Something could not be compiled or loaded. The message gives the cause and the remedy."""

"""The spiking integrator of Duggins et al. 2017, under guanfacine and phenylephrine."""

from wmnest.models.duggins_2017.network import integrator_circuit
from wmnest.models.duggins_2017.parameters import SIZES, Integrator

__all__ = ["SIZES", "Integrator", "integrator_circuit"]

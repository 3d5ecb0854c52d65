"""The rings of Mahrach et al. 2024, in which nucleus basalis stimulation raises the drive."""

from wmnest.models.mahrach_2024.rate import RateRing, rate_circuit
from wmnest.models.mahrach_2024.spiking import SPIKING_SIZES, SpikingRing, spiking_circuit

__all__ = ["SPIKING_SIZES", "RateRing", "SpikingRing", "rate_circuit", "spiking_circuit"]

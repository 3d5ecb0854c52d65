"""The ring of Cano-Colino et al. 2013, whose cells have 5-HT1A and 5-HT2A receptors."""

from wmnest.models.cano_colino_2013.parameters import SIZES, SerotoninRing
from wmnest.models.cano_colino_2013.ring import ring_circuit

__all__ = ["SIZES", "SerotoninRing", "ring_circuit"]

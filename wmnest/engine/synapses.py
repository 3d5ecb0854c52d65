"""The synapses onto a range of neurons, as the tables that blocks read."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wmnest.circuit.wiring import Bernoulli, Circulant, Dense, LowRank, Wiring
from wmnest.engine.runtime import PANEL, TILE, aligned_zeros, in_groups, round_up, runtime


@dataclass(frozen=True)
class Table:
    """A row for each channel of the sender. Without a `panel_stride`, rows are of bits."""

    entries: NDArray[Any]
    row_starts: NDArray[np.int64]
    panel_stride: int | None = None


def tile_count(size: int) -> int:
    return round_up(size, TILE) // TILE


def _draw_words(wiring: Bernoulli, senders: int, targets: int, own: range) -> NDArray[np.uint32]:
    """`words[sender, column, lane]`, as `BitTable` in tables.h reads them."""
    lanes = runtime().lanes()
    words = aligned_zeros((senders, round_up(len(own), TILE) // (32 * lanes), lanes), np.uint32)
    chance = wiring.probability, wiring.modulation
    runtime().draw_bernoulli(
        words.ctypes.data, wiring.seed, *chance, senders, targets, own.start, len(own)
    )
    return words


def draw_matrix(wiring: Bernoulli, senders: int, targets: int, own: range) -> NDArray[np.uint8]:
    """The same synapses as in blocks, as `matrix[target - own.start, sender]`."""
    words = _draw_words(wiring, senders, targets, own)
    bits = np.unpackbits(words[..., None].view(np.uint8), axis=-1, bitorder="little")
    by_group = bits.reshape(*words.shape, 8, 4).transpose(1, 4, 3, 2, 0)  # BitTable::bit_of
    return by_group.reshape(-1, senders)[: len(own)]


def make_table(wiring: Wiring, senders: int, targets: int, own: range) -> Table:
    match wiring:
        case Bernoulli():
            words = _draw_words(wiring, senders, targets, own)
            return Table(words, np.arange(senders) * words.shape[1])
        case Dense():
            return _panels(wiring.matrix[own.start : own.stop].T, np.arange(senders))
        case LowRank():
            # Each tile of senders has a channel of its own for each decoded value.
            rows = np.repeat(np.arange(wiring.rank), tile_count(senders))
            return _panels(wiring.encoders[own.start : own.stop].T, rows)
        case Circulant():
            return _circulant(wiring, senders, targets, own)


def _panels(weights: NDArray[np.floating], rows: NDArray[np.int64]) -> Table:
    return Table(in_groups(weights, PANEL), rows * PANEL, len(weights) * PANEL)


def _circulant(wiring: Circulant, senders: int, targets: int, own: range) -> Table:
    """Every sender's row is a window on one of a few periodic rows."""
    fine = len(wiring.profile)
    spacing = fine // targets
    shift, phase = np.divmod(-np.arange(senders) * (fine // senders) % fine, spacing)
    length = targets + round_up(len(own), PANEL)
    places = (own.start + np.arange(length)) * spacing + np.arange(spacing)[:, None]
    return Table(wiring.profile[places % fine].astype(np.float32), phase * length + shift, PANEL)


class TableCache:
    """Keeps the last trial's tables, since many experiments run all trials on one network.

    Wirings with arrays are recognised by identity, so their arrays must not be changed.
    """

    def __init__(self) -> None:
        self._tables: dict[tuple[Wiring, int, int, range], Table] = {}

    def keep_only(self, keys: list[tuple[Wiring, int, int, range]]) -> list[Table]:
        # Old tables go first, so that two networks are never in memory together.
        self._tables = {key: self._tables[key] for key in keys if key in self._tables}
        self._tables |= {key: make_table(*key) for key in keys if key not in self._tables}
        return [self._tables[key] for key in keys]

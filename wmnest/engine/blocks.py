"""The blocks layout: each NEST node is a slice of a population."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from wmnest.circuit import Current, LowRank, Population, Projection
from wmnest.circuit.seeds import derive_seed
from wmnest.engine import timing
from wmnest.engine.block import Block
from wmnest.engine.kernel import fresh_kernel
from wmnest.engine.layout import Pieces, Request
from wmnest.engine.runtime import TILE, block_module
from wmnest.engine.synapses import TableCache, tile_count

_TABLES = TableCache()


def split(size: int, parts: int) -> list[range]:
    """At most so many ranges, of nearly equal numbers of whole tiles."""
    tiles = tile_count(size)
    parts = min(parts, tiles)
    edges = [min(size, TILE * (tiles * part // parts)) for part in range(parts + 1)]
    return [range(first, last) for first, last in pairwise(edges)]


class BlocksLayout:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._circuit = request.circuit
        self._nest = fresh_kernel(request, [block_module()])
        self._nodes: dict[str, Any] = {}
        self._blocks: dict[str, list[Block]] = defaultdict(list)
        self._free_channel = self._circuit.sizes
        self._decoded: dict[tuple[str, bool, bytes], int] = {}
        for population in self._circuit.populations:
            self._create(population)
        self._connect()
        self._add_inputs()
        self._samples = {
            name: [
                block.probe(probe.variable, request.every_steps(probe), request.neurons(probe))
                for block in self._blocks[probe.population]
            ]
            for name, probe in request.state_probes().items()
        }
        self._nest.Prepare()

    def _create(self, population: Population) -> None:
        request, name = self._request, population.name
        ranges = split(population.size, request.ranks * request.threads)
        nodes = self._nodes[name] = self._nest.Create("wmnest_block", len(ranges))
        sends = any(
            projection.source == name and not isinstance(projection.wiring, LowRank)
            for projection in self._circuit.projections
        )
        statuses: list[dict[str, int]] = []
        for node_id, own in zip(nodes.tolist(), ranges, strict=True):
            statuses.append({})
            if node_id % request.ranks == request.rank:  # NEST deals nodes out in turn.
                block = Block(self._circuit, population, own, sends, name in request.spiking())
                self._blocks[name].append(block)
                statuses[-1]["block"] = block.address
        nodes.set(statuses)

    def _connect(self) -> None:
        sizes, projections = self._circuit.sizes, self._circuit.projections
        keys = [
            (projection.wiring, sizes[projection.source], sizes[projection.target], block.own)
            for projection in projections
            for block in self._blocks[projection.target]
        ]
        tables = iter(_TABLES.keep_only(keys))
        receptors: Counter[str] = Counter()
        for projection in projections:
            first_channel, scaled = 0, projection.payload
            if isinstance(projection.wiring, LowRank):
                first_channel, scaled = self._decode(projection, projection.wiring), True
            for block in self._blocks[projection.target]:
                block.receive(projection, next(tables), first_channel, scaled)
            self._nest.Connect(
                self._nodes[projection.source],
                self._nodes[projection.target],
                syn_spec={
                    "delay": float(projection.delay_ms),
                    "receptor_type": receptors[projection.target],
                },
            )
            receptors[projection.target] += 1

    def _decode(self, projection: Projection, wiring: LowRank) -> int:
        """The first channel on which the senders give these decoded values."""
        source = projection.source
        key = source, projection.payload, np.asarray(wiring.decoders, np.float32).tobytes()
        if key not in self._decoded:
            self._decoded[key] = self._free_channel[source]
            for decoder in wiring.decoders:
                for block in self._blocks[source]:
                    block.decode(decoder, self._free_channel[source], projection.payload)
                self._free_channel[source] += tile_count(len(decoder))
        return self._decoded[key]

    def _add_inputs(self) -> None:
        currents: dict[tuple[str, str], list[Current]] = defaultdict(list)
        streams: Counter[tuple[str, str]] = Counter()
        for source in self._circuit.inputs:
            place = source.target, source.port
            if isinstance(source, Current):
                currents[place].append(source)
                continue
            seed = derive_seed(self._request.seed, *place, streams[place])
            streams[place] += 1
            for block in self._blocks[source.target]:
                block.add_noise(source, seed)
        times = timing.step_starts(self._circuit)
        for (target, port), group in currents.items():
            courses = np.stack([c.course.at(times) for c in group], axis=1).astype(np.float32)
            for block in self._blocks[target]:
                block.add_currents(port, courses, [current.pattern for current in group])

    def _every_block(self) -> list[Block]:
        return [block for blocks in self._blocks.values() for block in blocks]

    def advance(self, steps: int) -> None:
        self._nest.Run(round(steps * self._circuit.dt_ms, 6))

    def follow_courses(self, time_ms: float) -> None:
        for block in self._every_block():
            block.follow_courses(time_ms)

    def spike_count(self, population: str) -> int:
        return sum(block.spike_count() for block in self._blocks[population])

    def is_finite(self, at_end: bool) -> bool:
        return all(block.is_finite() for block in self._every_block())

    def finish(self) -> None:
        self._nest.Cleanup()

    def spikes(self, population: str) -> Pieces:
        return [block.spikes() for block in self._blocks[population]]

    def samples(self, probe_name: str) -> Pieces:
        return list(self._samples[probe_name])

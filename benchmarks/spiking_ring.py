"""The spiking ring on one core: its cost at full size, and blocks against nodes at `small`."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context

from wmnest import engine
from wmnest.circuit import SpikeProbe
from wmnest.models.mahrach_2024 import SPIKING_SIZES, SpikingRing, spiking_circuit

DRIVES = {"off": 1.95, "on": 2.24}
# Nodes are too slow for whole trials: this is the cue and the start of the delay.
SHORT = {"start_ms": 800, "stop_ms": 2000}


@dataclass(frozen=True)
class Cost:
    build_s: float
    run_s: float
    simulated_s: float
    events: int
    peak_gb: float

    def __str__(self) -> str:
        return (
            f"{1e9 * self.run_s / self.events:6.2f} ns per synaptic event, "
            f"{self.run_s / self.simulated_s:5.2f} CPU s per simulated s, "
            f"{self.build_s:4.1f} s to build, {self.peak_gb:.2f} GB"
        )


def measure(layout: str, values: dict[str, float]) -> Cost:
    """Everything after building counts: neurons, input, delivery and recording."""
    ring = SpikingRing(**values)
    probes = {name: SpikeProbe(name) for name in "EI"}
    engine.prepare(spiking_circuit(ring, 1, 1), probes, layout)
    engine.start(spread=False)

    started, stamps = time.process_time(), []
    activity = engine.simulate(
        spiking_circuit(ring, 1, 1),
        probes,
        seed=1,
        layout=layout,
        progress=lambda fraction: stamps.append((fraction, time.process_time())),
    )
    ended = time.process_time()
    # The first stretch also holds the building, so it is taken to cost what the second did.
    (_, first), (_, second) = stamps[:2]
    built = first - (second - first)
    spikes = sum(len(spikes.neuron) for spikes in activity.spikes.values())
    return Cost(
        build_s=built - started,
        run_s=ended - built,
        simulated_s=(ring.stop_ms - ring.start_ms) / 1000,
        events=spikes * ring.inputs,
        peak_gb=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9,
    )


def in_new_process(layout: str, values: dict[str, float]) -> Cost:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure, layout, values).result()


def main() -> None:
    print("Spiking ring")
    for condition, drive in DRIVES.items():
        print(f"  full, {condition:3}, blocks: {in_new_process('blocks', {'j_e0': drive})}")
    small = SPIKING_SIZES["small"] | SHORT
    blocks, nodes = (in_new_process(layout, small) for layout in ("blocks", "nodes"))
    print(f"  small,     blocks: {blocks}\n  small,     nodes:  {nodes}")
    print(f"  At small, blocks run {nodes.run_s / blocks.run_s:.0f} times faster than nodes.")


if __name__ == "__main__":
    main()

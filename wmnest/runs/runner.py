"""Running the trials that a run folder lacks, on every rank of the job."""

from __future__ import annotations

import platform
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from wmnest import engine
from wmnest.runs import preflight, trial_file
from wmnest.runs.folder import RunFolder, write_whole
from wmnest.runs.plan import Cell, Plan
from wmnest.runs.progress import Progress
from wmnest.runs.protocol import Protocol
from wmnest.runs.ranks import Ranks
from wmnest.runs.simulation import Setup, set_up

# The finished trial numbers under each cell's stem.
Done = dict[str, set[int]]
Job = tuple[Cell, int]


@dataclass(frozen=True)
class Execution:
    """How a plan is carried out. In the blocks layout none of this changes the results."""

    command: str
    threads: int = 1
    spread: bool = False
    quiet: bool = False


class Runner:
    def __init__(
        self, protocol: Protocol, plan: Plan, out: Path, execution: Execution, ranks: Ranks
    ) -> None:
        self._protocol = protocol
        self._task = protocol.tasks[plan.model]
        self._plan = plan
        self._folder = RunFolder(out)
        self._execution = execution
        self._ranks = ranks

    def run(self) -> None:
        """Every rank calls this. Rank 0 holds the folder's lock and writes the report."""
        ranks, folder = self._ranks, self._folder
        with ExitStack() as stack:
            ranks.on_first(lambda: folder.refuse_unless_it_continues(self._plan))
            # Threads in BLAS would crowd the other ranks, and change the order of sums.
            stack.enter_context(threadpool_limits(1, "blas"))
            needs = self._prepare()
            # Building a circuit may have loaded another BLAS.
            stack.enter_context(threadpool_limits(1, "blas"))
            ranks.on_first(lambda: stack.enter_context(folder.locked()))
            done = ranks.on_first(lambda: self._open_folder(needs))
            self._simulate_all(self._missing(done))
            ranks.on_first(self._report)

    def _say(self, message: str) -> None:
        if self._ranks.rank == 0 and not self._execution.quiet:
            print(message, file=sys.stderr, flush=True)

    def _prepare(self) -> list[preflight.Needs]:
        ranks, spread = self._ranks, self._execution.spread
        hosts = ranks.together(socket.gethostname)
        here = hosts.count(hosts[ranks.rank])
        needs: list[preflight.Needs] = []
        samples: list[Setup] = []

        def check() -> None:
            needs[:], samples[:] = preflight.check_trials(self._task, self._plan)
            networks = here / ranks.size if spread else min(here, self._plan.total_trials)
            preflight.check_memory(needs, networks)
            if ranks.rank == 0 and not self._folder.manifest.exists():
                preflight.check_disk(self._plan, needs, {}, self._folder.path)

        def compile_models() -> None:
            engine.start(spread)
            for setup in samples:
                engine.prepare(setup.circuit, setup.probes, self._plan.layout)

        ranks.together(check)
        ranks.together(compile_models)
        return needs

    def _open_folder(self, needs: list[preflight.Needs]) -> Done:
        """Write the manifest, keeping the conditions and trials that the folder already has."""
        folder, plan = self._folder, self._plan.model_copy(deep=True)
        folder.refuse_unless_it_continues(plan)
        provenance: dict[str, Any] = {
            "command": self._execution.command,
            "versions": _versions(),
            "ranks": self._ranks.size,
            "threads": self._execution.threads,
            "distribute": "network" if self._execution.spread else "trials",
        }
        earlier, done = [], Done()
        if folder.manifest.exists():
            old, manifest = folder.read_manifest()
            last = {key: manifest.get(key) for key in provenance}
            earlier = manifest.get("earlier", []) + ([] if last == provenance else [last])
            self._note_other_versions(manifest.get("versions", {}), provenance["versions"])
            plan.conditions = old.conditions | plan.conditions
            plan.listed = list(dict.fromkeys(old.listed + plan.listed))
            sound, damaged = folder.scan(plan, verify=True)
            for path, reason in damaged.items():
                self._say(f"{path} is damaged: {reason}. It will be computed again.")
            for stored in sound:
                done.setdefault(stored.cell.stem, set()).add(stored.header.trial)
                condition = stored.cell.condition
                condition.trials = max(condition.trials, stored.header.trial + 1)
            preflight.check_disk(self._plan, needs, done, folder.path)
        folder.write_manifest(plan, {**provenance, "earlier": earlier})
        return done

    def _note_other_versions(self, old: dict[str, str], new: dict[str, str]) -> None:
        for name in old.keys() & new.keys():
            if old[name] != new[name]:
                self._say(f"Note: earlier trials ran with {name} {old[name]}; this is {new[name]}.")

    def _missing(self, done: Done) -> list[list[Job]]:
        """The jobs to do, grouped by trial number."""
        groups: dict[int, list[Job]] = {}
        for cell in self._plan.cells():
            for number in range(cell.condition.trials):
                if number not in done.get(cell.stem, ()):
                    groups.setdefault(number, []).append((cell, number))
        return [groups[number] for number in sorted(groups)]

    def _simulate_all(self, groups: list[list[Job]]) -> None:
        ranks, plan, spread = self._ranks, self._plan, self._execution.spread
        total = plan.total_trials
        done = total - sum(map(len, groups))
        self._say(
            f"{plan.protocol} {plan.experiment}, size {plan.size}: {total:,} trials"
            + (f" ({done:,} already done)" if done else "")
            + (f" on {ranks.size} ranks" if ranks.size > 1 else "")
            + f", into {self._folder.path}"
        )
        if not groups:
            return
        # With one network over all ranks, rank 0's count is the whole count.
        progress = Progress(
            Ranks() if spread else ranks, done, total, ranks.rank == 0 and not self._execution.quiet
        )

        def tick(fraction: float) -> None:
            ranks.stop_if_another_failed()
            progress.update(fraction)

        def work() -> None:
            for cell, number in self._my_jobs(groups):
                ranks.stop_if_another_failed()
                self._simulate(cell, number, progress.update if spread else tick)
                progress.finish_trial()

        complete = False
        try:
            ranks.together(work, idle=progress.update if ranks.rank == 0 else None)
            complete = True
        finally:
            progress.close(complete)

    def _my_jobs(self, groups: list[list[Job]]) -> Iterator[Job]:
        """Whole groups while there are any, since a group shares cached work; then leftovers."""
        if self._ranks.size == 1 or self._execution.spread:
            yield from (job for group in groups for job in group)
            return
        take = self._folder.take
        for index, group in enumerate(groups):
            if take(str(index)):
                yield from (job for place, job in enumerate(group) if take(f"{index}.{place}"))
        taken = {path.name for path in self._folder.scratch.iterdir()}
        for index, group in enumerate(groups):
            for place in reversed(range(len(group))):
                if f"{index}.{place}" not in taken and take(f"{index}.{place}"):
                    yield group[place]

    def _simulate(self, cell: Cell, number: int, progress: Callable[[float], None]) -> None:
        with preflight.blaming(cell):
            setup = set_up(self._task, self._plan, cell.values(number), number)
            activity = engine.simulate(
                setup.circuit,
                setup.probes,
                seed=setup.trial.seed,
                layout=self._plan.layout,
                threads=self._execution.threads,
                spread=self._execution.spread,
                progress=progress,
            )
        if self._ranks.rank == 0 or not self._execution.spread:
            content = trial_file.encode(setup.result(cell.name, activity))
            # No fsync: the checksum exposes a file that a power cut has left unfinished.
            write_whole(self._folder.trial_path(cell, number), content, self._folder.scratch)

    def _report(self) -> None:
        from wmnest.runs.report import write_report
        from wmnest.runs.run import Run

        write_report(Run(self._folder.path), self._protocol, self._execution.quiet)


def _versions() -> dict[str, str]:
    packages = {name: version(name) for name in ("wmnest", "numpy", "h5py")}
    return {**packages, "python": platform.python_version(), **engine.versions()}

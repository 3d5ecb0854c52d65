"""Write a run's spikes, state and trial table as a NIX or NWB file."""

import sys
from argparse import ArgumentParser, Namespace

from wmnest.circuit import InputError
from wmnest.circuit.errors import unknown


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="the run folder")
    add("file", metavar="FILE", help="a new file, whose ending .nix or .nwb chooses the format")
    add("--only", type=_names, metavar="A,B", help="just these conditions")
    add("--trials", type=int, metavar="N", help="just the first N trials of each condition")
    add("--populations", type=_names, metavar="A,B", help="just these populations")
    add("--neurons", type=int, metavar="N", help="just N evenly spaced neurons of each population")
    add("--drop-silent", action="store_true", help="leave out spike trains that are empty")


def run(args: Namespace) -> int:
    from wmnest.runs.export import export
    from wmnest.runs.run import Run, partial_notice

    if args.trials is not None and args.trials < 1:
        raise InputError(f"--trials must be at least 1, not {args.trials}.")
    source = Run(args.folder)
    if source.partial:
        print(partial_notice(source), file=sys.stderr)
    rows = source.trials
    if args.only:
        for name in args.only:
            if name not in source.conditions:
                raise unknown("condition", name, source.conditions)
        rows = rows[rows["condition"].isin(args.only)]
    for limit in (args.trials, source.manifest["record"]["trials"]):
        if limit is not None:
            rows = rows[rows["trial"] < limit]
    path = export(
        source, args.file, rows, args.populations, args.neurons, drop_silent=args.drop_silent
    )
    print(f"Wrote {len(rows):,} of {len(source.trials):,} trials to {path}")
    return 0


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]

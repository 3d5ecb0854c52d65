"""Write a run's table, summary and report again. The run may be partial, or still going."""

from argparse import ArgumentParser, Namespace

from wmnest.runs.api import report


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the run folder")
    parser.add_argument("--protocol", metavar="FILE.py", help="for a protocol of your own")


def run(args: Namespace) -> int:
    report(args.folder, args.protocol)
    return 0

"""Show a protocol's parameters, with their units, ranges and sources."""

from argparse import ArgumentParser, Namespace

from wmnest.runs.catalogue import find_protocol
from wmnest.runs.resolve import choose
from wmnest.runs.terminal import wrapped
from wmnest.runs.values import declarations, show


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("protocol", help="a name from `wmnest list`, or a Python file")
    parser.add_argument("--model", metavar="NAME", help="just this one of its models")


def run(args: Namespace) -> int:
    protocol = find_protocol(args.protocol)
    for model in [choose("model", args.model, protocol.tasks)] if args.model else protocol.tasks:
        task = protocol.tasks[model]
        print(f"{protocol.name}, model {model}\n")
        for declared in declarations(task.parameters).values():
            facts = [declared.source, declared.allowed]
            if declared.printed is not None:
                facts.insert(1, f"printed as {show(declared.printed)}")
            if declared.dose:
                facts.append("may follow a time course")
            value = f"{declared.name} = {show(declared.default)} {declared.unit}".rstrip()
            print(f"{value}  [{'; '.join(filter(None, facts))}]")
            print(*wrapped(declared.description, indent=4), sep="\n")
        print("\nSizes (the first is the default)")
        indent = 4 + max(map(len, task.sizes))
        for size, values in task.sizes.items():
            changes = ", ".join(f"{key} = {show(value)}" for key, value in values.items())
            print(*wrapped(changes or "as above", f"  {size}", indent), sep="\n")
        print()
    return 0

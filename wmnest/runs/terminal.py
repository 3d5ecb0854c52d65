"""Tables and verdicts as plain text."""

import shutil
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

_GAP = "  "


def _width() -> int:
    return max(60, shutil.get_terminal_size((110, 24)).columns)


def table_lines(rows: Sequence[Sequence[str]], labels: int = 1) -> list[str]:
    """Aligned columns. A wide table goes on below, where its first `labels` columns repeat."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    first = list(range(labels))
    parts = [first.copy()]
    for column in range(labels, len(widths)):
        needed = sum(widths[i] + len(_GAP) for i in parts[-1]) + widths[column]
        if needed > _width() and parts[-1] != first:
            parts.append(first.copy())
        parts[-1].append(column)
    lines = []
    for part in parts:
        lines += ["", *(_GAP.join(row[i].ljust(widths[i]) for i in part).rstrip() for row in rows)]
    return lines[1:]


def wrapped(text: str, first: str = "", indent: int = 0) -> list[str]:
    """`first`, padded to `indent`, and then the text in a column of its own."""
    return textwrap.wrap(
        text,
        _width(),
        initial_indent=first.ljust(indent),
        subsequent_indent=" " * indent,
        break_on_hyphens=False,
    ) or [first]


def claim_lines(claims: Sequence[Mapping[str, Any]]) -> list[str]:
    lines = []
    for claim in claims:
        fitted = " (fitted)" if claim["fitted"] else ""
        lines += wrapped(f"{claim['figure']}: {claim['statement']}{fitted}", claim["verdict"], 16)
        lines += wrapped(f"paper: {claim['paper']}", indent=18)
        lines += wrapped(f"ours:  {claim['ours']}", indent=18)
    return lines

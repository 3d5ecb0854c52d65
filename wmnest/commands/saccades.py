"""Analyse the monkey saccades of Mahrach et al. 2024, alone or beside a model's trials."""

from __future__ import annotations

import io
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from itertools import count
from math import isnan
from pathlib import Path
from typing import TYPE_CHECKING

from wmnest.circuit import InputError

if TYPE_CHECKING:
    import pandas as pd

    from wmnest.analysis.saccades import Summary

_HEADINGS = {
    "performance": "Performance (Fig. 1B): endpoints within 7 visual degrees of a target at 12",
    "spread": "Bias and spread (Fig. 3E-F): responses within 30 degrees of the target",
    "levene": "Levene's test of off against on, about the median",
    "distraction": "Attraction to the distractor, and spread (Fig. 4E-F)",
    "regressions": "Regressions: squared deviation (Eqs 20 and 22) and attraction (Eq. 21)",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the authors' workbook, or a tidy table")
    parser.add_argument(
        "--model", metavar="RUN_DIR", help="a run with the conditions off and on, to draw beside"
    )
    parser.add_argument(
        "--out", metavar="DIR", help="the folder for figures and tables (default: under results/)"
    )


def run(args: Namespace) -> int:
    from wmnest.analysis import saccades

    try:
        tables = {"monkeys": saccades.read_saccades(Path(args.file).expanduser())}
        if args.model:
            tables["model"] = saccades.from_model(_model_trials(args.model))
    except saccades.TableError as error:
        raise InputError(str(error)) from None
    summaries = {source: saccades.summarise(table) for source, table in tables.items()}
    if summaries["monkeys"].spread.empty:
        raise InputError(
            f"{args.file} has no trial with a positive latency and an endpoint within 30° of its "
            "target. Are the angles in degrees, and the endpoints measured from fixation?"
        )
    comparison = saccades.compare_with_paper(summaries["monkeys"])
    folder = _write(_files(summaries, comparison), args.out)
    sections = [part for item in summaries.items() for part in _sections(*item)]
    sections += [
        f"The monkeys beside Mahrach et al. 2024\n{_text(comparison)}",
        f"Figures and tables: {folder}",
    ]
    encoding = sys.stdout.encoding or "utf-8"
    print("\n\n".join(sections).encode(encoding, "replace").decode(encoding))
    return 0


def _model_trials(folder: str) -> pd.DataFrame:
    from wmnest.runs.run import Run, partial_notice

    model = Run(folder)
    if model.partial:
        print(partial_notice(model), file=sys.stderr)
    for condition in sorted({"off", "on"} & set(model.conditions)):
        for key, values in model.sweep(condition).items():
            # Pooling over anything but the stimuli would pass for spread.
            if len(values) > 1 and key != "task" and not key.endswith("_deg"):
                raise InputError(
                    f"{folder} sweeps {key}, so its trials cannot be pooled. "
                    f"Run one value, with --set {key}={values[0]}."
                )
    return model.good


def _sections(source: str, summary: Summary) -> list[str]:
    counts = [
        f"{subject}, {condition}: {len(trials):,} trials, {trials['response_deg'].count():,} "
        f"with a response, {trials['error_deg'].count():,} in bias and spread"
        for (subject, condition), trials in summary.trials.groupby(["subject", "condition"])
    ]
    return [
        "\n".join([f"{source.upper()} (95 % intervals in brackets)", *counts]),
        *(f"{heading}\n{_text(getattr(summary, name))}" for name, heading in _HEADINGS.items()),
    ]


def _text(table: pd.DataFrame) -> str:
    from wmnest.runs.terminal import table_lines

    if table.empty:
        return "The trials do not allow this."
    shown = [name for name in table if not name.endswith(("_low", "_high"))]
    rows = [[_cell(row, name) for name in shown] for row in table.to_dict("records")]
    return "\n".join(table_lines([shown, *rows], labels=2))


def _cell(row: Mapping[str, object], name: str) -> str:
    value, stem = row[name], name.removesuffix("_deg").removesuffix("_percent")
    if not isinstance(value, float):
        return str(value)
    if name == "distance_deg":
        return "alone" if isnan(value) else f"{value:g}"
    text = f"{value:.3g}" if name == "p" else f"{value:.2f}"
    if f"{stem}_low" in row and not isnan(value):
        text += f" [{row[f'{stem}_low']:.2f}, {row[f'{stem}_high']:.2f}]"
    return text.replace("nan", "-")


def _files(summaries: Mapping[str, Summary], comparison: pd.DataFrame) -> dict[str, bytes]:
    import pandas as pd

    from wmnest.analysis import saccades

    files = {"paper.csv": comparison.to_csv(index=False, float_format="%.6g").encode()}
    for name in _HEADINGS:
        parts = {source: getattr(summary, name) for source, summary in summaries.items()}
        table = pd.concat(parts, names=["source", "row"]).droplevel("row")
        files[f"{name}.csv"] = table.to_csv(float_format="%.6g").encode()
    for name, draw in [
        ("performance", saccades.draw_performance),
        ("spread", saccades.draw_deviations),
        ("distraction", saccades.draw_distraction),
    ]:
        image = io.BytesIO()
        draw(summaries).savefig(image, format="png")
        files[f"{name}.png"] = image.getvalue()
    return files


def _write(files: Mapping[str, bytes], out: str | None) -> Path:
    """Write into a folder where no file would change, so that a repeated command is harmless."""

    def clashes(folder: Path) -> list[str]:
        return [
            name
            for name, content in files.items()
            if os.path.lexists(path := folder / name)
            and not (path.is_file() and path.read_bytes() == content)
        ]

    try:
        if out is None:
            numbered = (Path("results", "saccades", str(number)) for number in count(1))
            folder = next(folder for folder in numbered if not clashes(folder))
        elif taken := clashes(folder := Path(out).expanduser()):
            raise InputError(f"{folder} already has a different {taken[0]}. Choose another --out.")
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename or out or 'results'}: {error.strerror}. "
            "Choose another --out."
        ) from None
    return folder

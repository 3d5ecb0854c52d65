"""Tables as people save them: any common encoding, separator, decimal mark, case or title rows."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
import zlib
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

__all__ = ["TableError"]

T = TypeVar("T")
Rows = list[tuple[int, Sequence[Any]]]

_MISSING = {"", "na", "n/a", "#n/a", "nan", "none", "null"}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2}|e-\d{3})?")
_ROWS_ABOVE_HEADER = 100
_NO_TRIAL = "Correct it, or remove the row if it is not a trial."


class TableError(ValueError):
    """A table that cannot be analysed. The message names the place and the cause."""


class Sheet:
    """The rows below a header, which is the row that holds most of the `expected` names."""

    def __init__(self, place: str, title: str, rows: Rows, expected: Collection[str]) -> None:
        self.place, self.title = place, title
        keys = {key(name) for name in expected}
        matches = [len(keys & set(map(key, row))) for _, row in rows[:_ROWS_ABOVE_HEADER]]
        self.matches = max(matches, default=0)
        top = matches.index(self.matches) if rows else 0
        self._header = [key(cell) for cell in rows[top][1]] if rows else []
        self._rows = [(number, row) for number, row in rows[top + 1 :] if any(map(_text, row))]
        self._decimal_mark: str | None = None

    def has(self, name: str) -> bool:
        return key(name) in self._header

    def require(self, names: Sequence[str]) -> None:
        if missing := [name for name in names if not self.has(name)]:
            raise TableError(
                f"{self.place} has no column {', '.join(missing)}. It needs {', '.join(names)}."
            )
        if not self._rows:
            raise TableError(f"{self.place} has a header but no trials.")

    def require_whole_rows(self, expected: Collection[str]) -> None:
        """In text, a stray separator or quote shifts or swallows fields without a trace."""
        width = len(self._header)
        needed = max(self._header.index(key(name)) for name in expected if self.has(name)) + 1
        for index, (_, row) in enumerate(self._rows):
            fields = f"{len(row)} fields under {width} column names."
            if any("\n" in cell and len(re.findall("[,;\t|]", cell)) >= width - 1 for cell in row):
                raise self.error(index, "a quote is opened and not closed.")
            if len(row) < needed:
                raise self.error(index, f"only {fields} {_NO_TRIAL}")
            if any(map(_text, row[width:])):
                raise self.error(
                    index, f"{fields} With decimal commas, separate the fields with semicolons."
                )

    def error(self, index: int, problem: str) -> TableError:
        return TableError(f"{self.place}, row {self._rows[index][0]}: {problem}")

    def refuse(self, wrong: NDArray[np.bool_], problem: str) -> None:
        if wrong.any():
            raise self.error(int(wrong.argmax()), problem)

    def names(self, column: str) -> list[str]:
        """Labels in capitals, so that their spelling does not split a group."""
        names = [_text(cell).upper().rstrip(".") for cell in self._cells(column)]
        self.refuse(np.array([not name for name in names]), f"{column} is empty. {_NO_TRIAL}")
        self.refuse(
            np.array(["\N{REPLACEMENT CHARACTER}" in name for name in names]),
            f"{column} is in an unknown encoding. Save the table as UTF-8.",
        )
        return names

    def choices(self, column: str, meanings: Mapping[str, T], expected: str) -> list[T]:
        """What each cell means, by its `key` or its number."""
        chosen = []
        for index, cell in enumerate(self._cells(column)):
            text = _text(cell).lower()
            word = f"{float(text.replace(',', '.')):g}" if _NUMBER.fullmatch(text) else key(text)
            if word not in meanings:
                raise self.error(index, f"{column} is {_text(cell)!r}, not {expected}. {_NO_TRIAL}")
            chosen.append(meanings[word])
        return chosen

    def numbers(self, column: str) -> NDArray[np.float64]:
        """A column of numbers, with NaN for the missing."""
        return np.array([self._number(i, column, c) for i, c in enumerate(self._cells(column))])

    def _number(self, index: int, column: str, cell: Any) -> float:
        if type(cell) in (int, float):
            return float(cell)
        text = _text(cell).lower().replace("\N{MINUS SIGN}", "-")
        if text in _MISSING:
            return np.nan
        if not _NUMBER.fullmatch(text):
            raise self.error(
                index, f"{column} is {_text(cell)!r}. Write a plain number or nothing."
            )
        if mark := re.search("[.,]", text):
            # Beside decimal points, the comma in 1,234 may well mark thousands.
            self._decimal_mark = self._decimal_mark or mark[0]
            if mark[0] != self._decimal_mark:
                raise self.error(
                    index,
                    f"{column} is {text!r}, but other numbers have the decimal mark "
                    f"{self._decimal_mark!r}. Use one decimal mark, and none for thousands.",
                )
        return float(text.replace(",", "."))

    def _cells(self, column: str) -> list[Any]:
        if self._header.count(key(column)) > 1:
            raise TableError(f"{self.place} has more than one column {column}.")
        position = self._header.index(key(column))
        return [row[position] if position < len(row) else None for _, row in self._rows]


def key(name: Any) -> str:
    """A name without case, spaces or punctuation, so that `Latency (ms)` is `latency_ms`."""
    return re.sub(r"[\W_]", "", _text(name).lower())


def read_sheets(path: Path, expected: Collection[str]) -> list[Sheet]:
    """Every sheet of a workbook, or a text table as one sheet. The content decides which."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise TableError(f"Cannot read {path}: {error.strerror}.") from error
    if not content.strip():
        raise TableError(f"{path} is empty.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError(f"{path} is an old or encrypted workbook. Save it as .xlsx or .csv.")
    if content.startswith(b"PK\x03\x04"):
        return [
            Sheet(f"Sheet {title!r} of {path}", title, rows, expected)
            for title, rows in _workbook(path, content).items()
        ]
    text = _decoded(content)
    try:
        readings = [Sheet(str(path), path.stem, _split(text, mark), expected) for mark in ",;\t|"]
    except csv.Error as error:
        raise TableError(f"{path} is not a text table, or a quote is unclosed: {error}.") from error
    sheet = max(readings, key=lambda reading: reading.matches)
    if sheet.matches > 1:
        sheet.require_whole_rows(expected)
    return [sheet]


def _workbook(path: Path, content: bytes) -> dict[str, Rows]:
    from openpyxl import load_workbook

    try:
        # Its warnings are about styles and extensions, which are not read.
        with warnings.catch_warnings(action="ignore"):
            sheets = load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
            for sheet in sheets:
                # Some programs store a wrong extent, which would cut the table short.
                sheet.reset_dimensions()
            return {sheet.title: list(enumerate(sheet.values, start=1)) for sheet in sheets}
    except (zipfile.BadZipFile, zlib.error, KeyError, OSError, SyntaxError, ValueError) as error:
        raise TableError(
            f"{path} is damaged or not an Excel workbook ({error}). Save it as .xlsx or .csv."
        ) from error


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif content.count(0) > len(content) / 3:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    else:
        # Code pages agree with UTF-8 on numbers and keywords. `Sheet.names` refuses the rest.
        encoding = "utf-8-sig"
    return content.decode(encoding, errors="replace")


def _split(text: str, separator: str) -> Rows:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    return list(enumerate(reader, start=1))


def _text(cell: Any) -> str:
    text = "" if cell is None else unicodedata.normalize("NFKC", str(cell)).strip()
    return text if text.isprintable() else "".join(filter(str.isprintable, text)).strip()

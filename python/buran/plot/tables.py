"""CSV files as columns: those that a run writes, and those that people save."""

from __future__ import annotations

import codecs
import csv
import math
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Columns = dict[str, Array]


def to_columns(names: list[str], rows: list[list[float]]) -> Columns:
    """Of two columns with one name, the first is kept."""
    table = np.array(rows, dtype=float).reshape(len(rows), len(names))
    return {name: table[:, names.index(name)] for name in names}


def read_record(path: Path) -> Columns:
    """A table that a run may still be writing, so only rows that have their line end count."""
    try:
        lines = path.read_text("utf-8", "replace").replace("\0", "?").split("\n")[:-1]
    except FileNotFoundError:
        return {}
    names = split(lines[0], ",") if lines else []
    rows = (numbers(line.split(",")) for line in lines[1:])
    return to_columns(names, [row for row in rows if row and len(row) == len(names)])


def numbers(cells: list[str]) -> list[float] | None:
    try:
        return [float(cell) for cell in cells]
    except ValueError:
        return None


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]


def typed_numbers(cells: list[str]) -> list[float] | None:
    """Takes decimal commas, typographic minus signs, 1d-3, and empty cells as gaps."""
    plain = (re.sub("[dD]", "e", cell).replace(",", ".").replace("\u2212", "-") for cell in cells)
    return numbers([cell or "nan" for cell in plain])


def read_saved_table(path: Path) -> Columns:
    """The names are in the last line before the numbers. Raises ValueError for a bad table."""
    text = decode(path.read_bytes()).replace("\0", "?")
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1)
             if line.strip(" \t\xa0,;")]
    last = next((line for _, line in reversed(lines) if not line.startswith("#")), "")
    separator = next((mark for mark in ";\t," if mark in last), " ")
    names: list[str] = []
    rows: list[list[float]] = []
    for number, line in lines:
        row = typed_numbers(split(line, separator))
        if row is None and not rows:
            names = split(line.lstrip("# "), separator)
        elif row and not names:
            raise ValueError(f"line {number}: no line above it names the columns; add one, "
                             "such as y,u")
        elif row and len(row) <= len(names):
            rows.append(row + [math.nan] * (len(names) - len(row)))
        elif not line.startswith("#"):
            raise ValueError(f"line {number}: expected {len(names)} numbers, "
                             f"for {', '.join(names)}")
    if not rows:
        raise ValueError("it has no rows of numbers")
    return to_columns(names, rows)

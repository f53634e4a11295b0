"""Reference data, which finds its curves by the names of its columns."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..startup import Failure
from .curves import Curve
from .tables import Columns, read_saved_table


@dataclass
class Reference:
    path: Path
    columns: Columns
    profile: str | None
    used: bool = False


def read_reference(argument: str) -> Reference:
    """The argument is FILE, or PROFILE=FILE for that profile alone."""
    profile, equals, rest = argument.partition("=")
    limited = bool(equals) and not Path(argument).exists()
    path = Path(rest if limited else argument)
    try:
        return Reference(path, read_saved_table(path), profile if limited else None)
    except OSError as error:
        raise Failure(f"--reference {path}: {error.strerror}") from error
    except (ValueError, csv.Error) as error:
        raise Failure(f"--reference {path}: {error}") from error


class References:
    def __init__(self, arguments: list[str]) -> None:
        self.tables = [read_reference(argument) for argument in arguments]
        self.offered: dict[str, dict[str, None]] = {}

    def curves(self, along: str, name: str, profile: str | None = None) -> list[Curve]:
        """The data for a curve of `name` against `along`."""
        place = f"{along} (profile {profile})" if profile else along
        self.offered.setdefault(place, {})[name] = None
        found = []
        for table in self.tables:
            x, y = table.columns.get(along), table.columns.get(name)
            if x is None or y is None or table.profile not in (None, profile):
                continue
            # A coordinate that stays the same tells where a line lies, and not how far along.
            if len(x) == 1 or np.any(x != x[0]):
                table.used = True
                found.append(Curve(x, y, table.path.stem, reference=True))
        return found

    def check_all_used(self) -> None:
        for table in (table for table in self.tables if not table.used):
            curves = "; ".join(f"{', '.join(names)} against {place}"
                               for place, names in self.offered.items())
            where = f" of a profile named {table.profile}" if table.profile else ""
            raise Failure(f"--reference {table.path}: its columns {', '.join(table.columns)} match "
                          f"no curve{where}; name them after one of: {curves or 'none'}")

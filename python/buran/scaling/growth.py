"""How a weak series makes its case larger."""

from __future__ import annotations

import itertools
import json
from pathlib import Path

import yaml

from ..case import member
from .sharing import Triple


def is_smooth(number: int) -> bool:
    for prime in (2, 3, 5, 7):
        while number % prime == 0:
            number //= prime
    return number == 1


def grown(cells: int, factor: float) -> int:
    """The nearest number with no large prime factor, which would slow the direct solver."""
    if factor == 1:
        return cells
    exact = cells * factor
    above = next(filter(is_smooth, itertools.count(int(exact) + 1)))
    below = next(filter(is_smooth, range(max(1, int(exact)), 0, -1)))
    return min(below, above, key=lambda n: abs(n - exact))


def refinement(case_as_run: Path, cells: Triple, factor: float) -> list[str]:
    """The settings that give more cells to each axis that has several."""
    grid = member(yaml.load(case_as_run.read_bytes(), yaml.BaseLoader), "grid")
    settings = []
    for name, count in ((name, count) for name, count in zip("xyz", cells) if count > 1):
        axis = member(grid, name)
        if isinstance(axis, list):
            settings += [f"grid.{name}.{n}.cells="
                         + json.dumps(f"round(({member(segment, 'cells')})*{factor:.6g})")
                         for n, segment in enumerate(axis)]
        else:
            settings.append(f"grid.{name}.cells={grown(count, factor)}")
    return settings

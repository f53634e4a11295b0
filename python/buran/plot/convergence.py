"""The report's section on a study by `buran converge`: each monitor's levels and error bar."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from .curves import Curve, Level, Panel, draw_panels
from .overview import figure, share
from .page import Block, Cell, Note, Section, Table
from .run import Expectation, Run, number
from .style import LINE_COLOURS

TRUSTED = {"converging": "good", "settled": "good", "order_assumed": "text"}


def level_to_draw(folder: Path) -> Path | None:
    """The finest that has ended, or else the first. None if the folder is not a study's."""
    levels: list[Path] = []
    while (level := folder / f"level_{len(levels) + 1}").is_dir():
        levels.append(level)
    if not levels or (folder / "monitors.csv").exists():
        return None
    return next((level for level in reversed(levels) if (level / "summary.json").exists()),
                levels[0])


def values_of(monitor: dict[str, Any]) -> list[float]:
    return [number(value) for value in monitor.get("values") or [None]]


def row(name: str, monitor: dict[str, Any]) -> list[Cell]:
    finest, bar = values_of(monitor)[-1], number(monitor.get("uncertainty"))
    verdict = str(monitor.get("verdict", ""))
    return [Cell(name, "text"), Cell(figure(finest)), Cell(figure(bar, 2) + share(bar, finest)),
            Cell(figure(number(monitor.get("order")), 3)),
            Cell(figure(number(monitor.get("extrapolated")))),
            Cell(verdict.replace("_", " "), TRUSTED.get(verdict, "bad"))]


def panel(name: str, monitor: dict[str, Any], expected: Expectation | None) -> Panel:
    values = np.array(values_of(monitor))
    errors = np.full_like(values, np.nan)
    errors[-1] = number(monitor.get("uncertainty"))
    levels = [Level(number(monitor.get("extrapolated")), "extrapolated", colour=LINE_COLOURS[1]),
              Level(expected.value if expected else math.nan, "expected")]
    return Panel("level, each twice as fine", name,
                 [Curve(np.arange(1.0, len(values) + 1), values, errors=errors)],
                 [level for level in levels if math.isfinite(level.value)], whole_x=True)


def convergence_section(study: dict[str, Any], run: Run) -> Section:
    monitors, expectations = study.get("monitors") or {}, run.expectations
    cells = ", ".join(f"{number(count):,.0f}" for count in study.get("cells") or ())
    blocks: list[Block] = [Note((f"The levels have {cells} cells. " if cells else "")
                                + f"The sections below show {run.folder.name}.")]
    if monitors:
        blocks.append(Table(
            ["Monitor", "Finest value", "± Uncertainty", "Order", "Extrapolated", "Verdict"],
            [row(name, monitor) for name, monitor in monitors.items()]))
    blocks += draw_panels("convergence", "Convergence, and the error bar of the finest level",
                          run.title, [panel(name, monitor, expectations.get(name))
                                      for name, monitor in monitors.items()])
    return Section("Error bars", blocks)

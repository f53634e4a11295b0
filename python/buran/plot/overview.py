"""The tables of a report: how the run went, its monitors against their expectations, balances."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from ..case import named
from .page import Cell, Facts, Table
from .run import Expectation, Run, number


def figure(value: float, digits: int = 7) -> str:
    return f"{value:.{digits}g}".replace("-", "−") if math.isfinite(value) else "–"


def share(part: float, whole: float) -> str:
    return f" ({figure(100 * part / abs(whole), 2)}%)" if abs(part) < 0.99 * abs(whole) else ""


def last(run: Run, column: str) -> float:
    values = run.monitors.get(column)
    return float(values[-1]) if values is not None and len(values) else math.nan


def facts(run: Run) -> Facts:
    summary = run.summary
    steps = number(summary.get("steps", last(run, "step")))
    time = math.nan if run.steady else number(summary.get("time", last(run, "time")))
    cells, seconds = number(summary.get("cells")), number(summary.get("wall_seconds"))
    found = [
        (math.isfinite(steps), "Iterations" if run.steady else "Steps", f"{steps:,.0f}"),
        (math.isfinite(time), "Time reached", figure(time)),
        (math.isfinite(cells), "Cells", f"{cells:,.0f}"),
        ("ranks" in summary, "Ranks × threads",
         f"{summary.get('ranks')} × {summary.get('threads')}"),
        (math.isfinite(seconds), "Wall time", f"{seconds:,.{0 if seconds > 100 else 2}f} s"),
        ("paused_by" in summary, "Paused by", str(summary.get("paused_by"))),
        ("checksum" in summary, "Checksum", str(summary.get("checksum")))]
    return Facts({name: text for known, name, text in found if known})


def comparison(value: float, expected: Expectation | None, judged: bool) -> list[Cell]:
    if not expected:
        return [Cell("")] * 5
    difference = value - expected.value
    met = abs(difference) <= expected.tolerance
    verdict = Cell("met" if met else "missed", "good" if met else "bad")
    return [Cell(figure(expected.value)),
            Cell(figure(difference, 2) + share(difference, expected.value)),
            Cell(figure(expected.tolerance, 2)),
            verdict if judged and math.isfinite(expected.tolerance) else Cell(""),
            Cell(expected.source, "text")]


def monitor_tables(run: Run) -> Iterator[Table]:
    """Only a run that has come to its end is judged."""
    values = ({name: number(value) for name, value in named(run.summary, "monitors").items()}
              or {name: last(run, name) for name in run.monitor_names})
    expectations, judged = run.expectations, run.status in ("finished", "converged")
    heads = ["Monitor", "Last value"]
    if expectations:
        heads += ["Expected", "Difference", "Tolerance", "", "Source"]
    rows = [[Cell(name, "text"), Cell(figure(value)),
             *comparison(value, expectations.get(name), judged)][:len(heads)]
            for name, value in values.items()]
    if rows:
        yield Table(heads, rows)


def balance_row(name: str, balance: dict[str, Any]) -> list[Cell]:
    """The imbalance is also given as a share of the largest term."""
    terms = [number(balance.get(term)) for term in ("in", "out", "sources", "stored")]
    imbalance = number(balance.get("imbalance"))
    kind = f"total since t = {number(balance['since']):g}" if "since" in balance else "rate"
    return [Cell(name, "text"), Cell(kind, "text"), *(Cell(figure(term, 6)) for term in terms),
            Cell(figure(imbalance, 2) + share(imbalance, max(abs(term) for term in terms)))]


def balance_tables(run: Run) -> Iterator[Table]:
    if balances := named(run.summary, "balances"):
        yield Table(["Balance", "", "In", "Out", "Sources", "Stored", "Imbalance"],
                    [balance_row(name, balance) for name, balance in balances.items()])

"""What a result folder says of its run, which may not have ended."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from ..case import member, named
from ..startup import Failure
from .tables import read_record

CASE_HEADING = b"# The case as it was run by `buran "
GEOMETRY = ("material", "open_fraction")


@dataclass(frozen=True)
class Expectation:
    value: float
    tolerance: float
    source: str


def number(value: Any) -> float:
    """NaN for JSON's null, and for a formula."""
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_text("utf-8", "replace"))
    except FileNotFoundError:
        return {}
    except ValueError as error:
        raise Failure(f"{path}: it is damaged ({error}); remove it to draw the rest") from error
    return content if isinstance(content, dict) else {}


def read_case(folder: Path) -> str:
    for path in (folder / "case.yaml", folder / "case.as_run.yaml"):
        if path.is_file() and (text := path.read_bytes()).startswith(CASE_HEADING):
            return text.decode("utf-8", "replace")
    return ""


def stated_expectation(entry: Any) -> Expectation:
    value, within = number(member(entry, "value")), str(member(entry, "within")).strip()
    tolerance = number(within[:-1]) * abs(value) / 100 if within.endswith("%") else number(within)
    return Expectation(value, tolerance, str(member(entry, "source") or ""))


def status_of(folder: Path, summary: dict[str, Any]) -> str:
    """The lock is only looked at: to try it might turn away a run that is starting."""
    status = str(summary.get("status", "running"))
    if status == "running":
        return "in progress" if (folder / ".buran.lock").exists() else "interrupted"
    return status.replace("_", " ")


class Run:
    def __init__(self, folder: Path, name: str) -> None:
        """`name` stands in for a title."""
        self.folder, self.name = folder, name
        # First, so that a run which ends meanwhile is not called complete with rows missing.
        self.summary = read_json(folder / "summary.json")
        self.case_text = read_case(folder)
        try:
            self.case = yaml.load(self.case_text, yaml.BaseLoader)
        except yaml.YAMLError as error:
            raise Failure(f"{folder}: its case is damaged ({' '.join(str(error).split())}); "
                          "remove it to draw the rest") from error
        self.monitors = read_record(folder / "monitors.csv")
        self.residuals = read_record(folder / "residuals.csv")

    @property
    def title(self) -> str:
        return str(self.summary.get("title") or member(self.case, "title") or self.name)

    @property
    def status(self) -> str:
        return status_of(self.folder, self.summary)

    @property
    def steady(self) -> bool:
        if self.case:
            return not isinstance(member(self.case, "time"), dict)
        return not any(self.monitors.get("time", [1]))

    @property
    def axisymmetric(self) -> bool:
        return str(member(self.case, "grid", "coordinates")).lower() == "axisymmetric"

    @property
    def materials(self) -> list[str]:
        return list(named(self.case, "materials"))

    @property
    def geometry(self) -> list[str]:
        """The datasets that describe the regions. A user's field hides one of its name."""
        output, statistics = named(self.case, "output"), member(self.case, "statistics")
        own = [named(self.case, "scalars"), named(output, "derived")]
        own += [named(part, "derived") for part in named(output, "slices").values()]
        own += [named(group, kind) for kind in ("means", "variances", "covariances")
                for group in (statistics if isinstance(statistics, list) else [statistics])]
        return [name for name in GEOMETRY if not any(name in names for names in own)]

    @property
    def solids(self) -> list[int]:
        """The numbers of the materials that stand in the way of a fluid."""
        fluid = [member(material, "viscosity") is not None
                 for material in named(self.case, "materials").values()]
        return [n for n, flows in enumerate(fluid) if not flows and any(fluid)]

    @property
    def monitor_names(self) -> list[str]:
        return [name for name in self.monitors if name not in ("step", "time")]

    @property
    def expectations(self) -> dict[str, Expectation]:
        """The summary has them worked out. Until there is one, only plain numbers are known."""
        found = {name: stated_expectation(entry)
                 for name, entry in (named(self.summary, "expect")
                                     or named(self.case, "expect")).items()}
        return {name: one for name, one in found.items() if math.isfinite(one.value)}

    def axis_label(self, axis: str) -> str:
        return f"{axis} (radius)" if axis == "y" and self.axisymmetric else axis

    def moment(self, step: float, time: float) -> str:
        return f"iteration {step:.0f}" if self.steady else f"t = {time:.6g}"

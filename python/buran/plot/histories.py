"""The report's sections on the CSV files: profiles, monitors and residuals."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .curves import Curve, Level, Panel, draw_panels
from .page import Picture, Section
from .references import References
from .run import Expectation, Run
from .snapshots import AXES
from .tables import Array, Columns, read_record


def beside(x: Array, y: Array, data: list[Curve]) -> list[Curve]:
    return [Curve(x, y, "buran" if data else ""), *data]


def expected_levels(expected: Expectation | None) -> list[Level]:
    return [Level(expected.value, "expected", expected.tolerance)] if expected else []


def abscissae(profile: Columns, coordinates: list[str]) -> Columns:
    """The coordinates that change along a profile, and the distance; the one to draw is first."""
    changing = {name: profile[name] for name in coordinates if np.ptp(profile[name]) > 0}
    distance = {"distance": np.linalg.norm(
        [profile[name] - profile[name][0] for name in coordinates], axis=0)}
    return {**changing, **distance} if len(changing) == 1 else {**distance, **changing}


def draw_profile(name: str, profile: Columns, run: Run,
                 references: References) -> Iterator[Picture]:
    coordinates = [axis for axis, column in zip(AXES, profile) if axis == column]
    if not coordinates or not len(profile["x"]):
        return
    measures = abscissae(profile, coordinates)
    panels = []
    for field in list(profile)[len(coordinates):]:
        data = {along: references.curves(along, field, name) for along in measures}
        along = max(data, key=lambda along: len(data[along]))
        panels.append(Panel(run.axis_label(along), field,
                            beside(measures[along], profile[field], data[along])))
    start, end = (", ".join(f"{profile[axis][n]:g}" for axis in coordinates) for n in (0, -1))
    yield from draw_panels(f"profile_{name}", f"Profile {name}, from ({start}) to ({end})",
                           run.title, panels)


def profile_section(run: Run, references: References) -> Section:
    return Section("Profiles", [
        picture for path in sorted(run.folder.glob("profiles/*.csv")) if path.is_file()
        for picture in draw_profile(path.stem, read_record(path), run, references)])


def monitor_pictures(run: Run, references: References) -> list[Picture]:
    along = "step" if run.steady else "time"
    if not len(run.monitors.get(along, ())):
        return []
    expectations = run.expectations
    panels = [Panel("iteration" if run.steady else "time", name,
                    beside(run.monitors[along], run.monitors[name], references.curves(along, name)),
                    expected_levels(expectations.get(name)), whole_x=run.steady)
              for name in run.monitor_names]
    return list(draw_panels("monitors", "Monitors", run.title, panels))


def residual_section(run: Run) -> Section:
    def curves(suffix: str) -> list[Curve]:
        return [Curve(run.residuals["step"], values, name.removesuffix(suffix))
                for name, values in run.residuals.items() if name.endswith(suffix)]

    if not len(run.residuals.get("step", ())) or not curves("_residual"):
        return Section("Residuals", [])
    along = "iteration" if run.steady else "step"
    panels = [Panel(along, "scaled residual", curves("_residual"), logarithmic=True, whole_x=True),
              Panel(along, "linear iterations", curves("_iterations"), whole_x=True)]
    return Section("Residuals", list(draw_panels("residuals", "Residuals", run.title, panels)))

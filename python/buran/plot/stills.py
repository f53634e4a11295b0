"""The pictures of one moment: a map for each field on a plane, or curves along a line."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .bodies import bands_along, material_names
from .choices import Choices
from .colours import Scale, choose_scale, extremes_of, material_scale
from .curves import Curve, Panel, draw_panels
from .maps import Map
from .page import Picture
from .quantities import Quantity
from .raster import nearest
from .run import Run
from .snapshots import Sample
from .streamlines import flow_in

AREA_POINTS = (160, 160)


def heading_of(label: str, sample: Sample, run: Run) -> str:
    place = f" on {sample.place}" if sample.place else ""
    return f"{label}{place}, {run.moment(sample.step, sample.time)}"


def scale_for(quantity: Quantity, sample: Sample, run: Run, choices: Choices) -> Scale:
    if quantity.is_material:
        return material_scale(material_names(sample, run.materials))
    values = quantity.values(sample)
    return choose_scale(quantity.name, extremes_of(values), nearest(values, sample, AREA_POINTS),
                        choices.ranges.get(quantity.name))


def describe(quantity: Quantity, sample: Sample, scale: Scale, run: Run) -> list[str]:
    values = quantity.values(sample)
    least, most = extremes_of(values)
    if scale.names is not None:
        return []
    if np.isnan(least):
        return ["No finite values."]
    lost = np.count_nonzero(np.isnan(values) & (sample.geometry.get("open_fraction", 1) > 0))
    remarks = [
        (scale.constant is not None, f"{least:.6g} everywhere."),
        (scale.constant is None, f"From {least:.6g} to {most:.6g}."),
        (scale.extend != "neither", "The colours stop short of the extremes."),
        (sample.thinned, "The grid is finer than the picture, so cells are skipped."),
        (lost and run.status == "diverged", f"{lost} open cells, in grey, have no finite value.")]
    return [text for holds, text in remarks if holds]


def draw_map(name: str, quantity: Quantity, sample: Sample, run: Run, choices: Choices) -> Picture:
    scale = scale_for(quantity, sample, run, choices)
    heading = heading_of(quantity.label, sample, run)
    flow = flow_in(sample, run.axisymmetric) if quantity.name == "velocity" else None
    picture = Map(run, quantity, sample, scale, heading)
    picture.paint(sample, flow)
    remarks = describe(quantity, sample, scale, run)
    if flow:
        remarks.append("Lines follow the velocity within the plane." if sample.place
                       else "Lines are streamlines.")
    return Picture(name, heading, picture.sheet.png(), picture.sheet.width, " ".join(remarks))


def panel_along(quantity: Quantity, sample: Sample, run: Run) -> Panel:
    axis = sample.axes[0]
    return Panel(run.axis_label(axis.name), quantity.label,
                 [Curve(axis.centres, quantity.values(sample))],
                 bands=bands_along(sample, run.materials))


def draw_line(name: str, quantities: list[Quantity], sample: Sample, run: Run,
              choices: Choices) -> Iterator[Picture]:
    panels = []
    for quantity in quantities:
        panel = panel_along(quantity, sample, run)
        data = choices.references.curves(sample.axes[0].name, quantity.name)
        curves = [replace(panel.curves[0], label="buran" if data else ""), *data]
        panels.append(replace(panel, curves=curves, limits=choices.ranges.get(quantity.name)))
    return draw_panels(name, heading_of("Fields", sample, run), run.title, panels)

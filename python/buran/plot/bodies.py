"""Holes, solids and the borders between materials, drawn over a field."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from .colours import material_colour
from .curves import Band
from .quantities import materials_in
from .raster import nearest, to_edges
from .snapshots import Sample
from .style import BODY, INK, SOLID
from .tables import Array

ABOVE_STREAMLINES = 3
MOST_BANDS = 200


def fill(axes: Axes, sample: Sample, share: Array, colour: str) -> None:
    """Where `share` is over a half."""
    if np.any(share > 0.5):
        axes.contourf(*to_edges(share, sample), [0.5, 2], colors=colour, zorder=ABOVE_STREAMLINES)
        outline(axes, sample, share, INK, 0.8)


def outline(axes: Axes, sample: Sample, share: Array, colour: str, width: float) -> None:
    if np.any(share > 0.5) and np.any(share < 0.5):
        axes.contour(*to_edges(share, sample), [0.5], colors=colour, linewidths=width,
                     zorder=ABOVE_STREAMLINES)


def shade_thin_walls(axes: Axes, sample: Sample, closed: Array, size: tuple[int, int]) -> None:
    """A wall that fills under half of its cells has no outline, so those cells are shaded."""
    if not np.any((closed > 0) & (closed <= 0.5)):
        return
    around = np.lib.stride_tricks.sliding_window_view(np.pad(closed > 0.5, 1), (3, 3))
    thin = np.where(around.any(axis=(2, 3)), 0, closed)
    if thin.any():
        image = np.empty((size[1], size[0], 4))
        image[..., :3], image[..., 3] = to_rgb(BODY), np.sqrt(2 * nearest(thin, sample, size))
        axes.imshow(image, extent=(*axes.get_xlim(), *axes.get_ylim()), origin="lower",
                    aspect="auto", interpolation="nearest", zorder=ABOVE_STREAMLINES)


def draw_bodies(axes: Axes, sample: Sample, solids: list[int], size: tuple[int, int]) -> None:
    """The materials in `solids` are filled in, and the others outlined."""
    present = materials_in(sample)
    material = sample.geometry.get("material", np.empty(0))
    for number in present[1:]:
        share = np.where(material < 0, np.nan, material == number)
        # Dark on light, so that it shows on both ends of any colour scale.
        outline(axes, sample, share, "#ffffffb0", 1.8)
        outline(axes, sample, share, INK, 0.7)
    if set(solids) & set(present):
        fill(axes, sample, np.isin(material, solids).astype(float), SOLID)
    if "open_fraction" in sample.geometry:
        closed = np.clip(1 - np.nan_to_num(sample.geometry["open_fraction"], nan=1), 0, 1)
        shade_thin_walls(axes, sample, closed, size)
        fill(axes, sample, closed, BODY)


def material_names(sample: Sample, names: list[str]) -> dict[int, str]:
    return {n: names[n] if n < len(names) else f"material {n}" for n in materials_in(sample)}


def bands_along(sample: Sample, names: list[str]) -> list[Band]:
    """The materials and holes on a line, if it has more than one."""
    material = np.nan_to_num(sample.geometry.get("material", np.zeros(1)), nan=-1).astype(int)
    starts = [0, *(np.flatnonzero(np.diff(material)) + 1)]
    if not 1 < len(starts) <= MOST_BANDS:
        return []
    faces, labels = sample.axes[0].faces, material_names(sample, names)
    return [Band(faces[start], faces[end], labels.get(material[start], "hole"),
                 material_colour(material[start]) if material[start] >= 0 else BODY)
            for start, end in zip(starts, [*starts[1:], -1])]

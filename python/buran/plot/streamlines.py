"""Streamlines on a plane: contours of the stream function where there is one, or else traced."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.transforms import Affine2D, Transform

from .eddies import eddy_lines
from .raster import even_points, resample, to_edges
from .snapshots import AXES, Sample
from .tables import Array

MOST_LINES, COLOUR, WIDTH = 20, "#ffffffe0", 0.6
# Two ways of integrating the stream function must agree to this share of its range.
AGREEMENT = 0.03
# Slower flow than this share of the fastest is round-off, or the creep in a solid.
STILL = 1e-5
SHORTEST_WITH_ARROW = 90


@dataclass(frozen=True)
class Flow:
    sample: Sample
    u: Array
    v: Array
    stream_function: Array | None


def running_sum(flux: Array, axis: int) -> Array:
    """Up to the middle of each cell."""
    return np.asarray(np.cumsum(flux, axis) - flux / 2)


def stream_function(sample: Sample, u: Array, v: Array, axisymmetric: bool) -> Array | None:
    """None where the flow in the plane has sources, as in a cut through a 3D flow."""
    x, y = sample.axes
    share = np.nan_to_num(sample.geometry.get("open_fraction", np.ones_like(u)))
    share = share * y.centres[:, None] if axisymmetric else share
    up = running_sum(np.nan_to_num(u) * share * np.diff(y.faces)[:, None], 0)
    across = -running_sum(np.nan_to_num(v) * share * np.diff(x.faces), 1)
    psi = up + (across[0] - up[0])
    if not v[0].any() or np.abs(across[0]).max() < AGREEMENT * np.ptp(up):
        # The lower side is a wall or the axis, and so exactly a streamline.
        psi = up
    mismatch = np.abs(psi - (across + (psi - across)[:, :1]))
    return psi if np.percentile(mismatch, 98) < AGREEMENT * np.ptp(psi) else None


def flow_in(sample: Sample, axisymmetric: bool) -> Flow | None:
    """None if nothing moves in the plane."""
    velocity = sample.fields["velocity"]
    fastest = np.abs(np.nan_to_num(velocity)).max()
    if fastest == 0 or min(velocity.shape[:2]) < 2:
        return None
    u, v = (velocity[..., AXES.index(axis.name)] / fastest for axis in sample.axes)
    if not np.any(np.hypot(u, v) > STILL):
        return None
    return Flow(sample, u, v, stream_function(sample, u, v, axisymmetric))


def draw_shadow(axes: Axes, lines: list[Array], transform: Transform) -> None:
    """Keeps white lines visible on the brightest colours."""
    axes.add_collection(LineCollection(lines, colors="#00000038", linewidths=2.4 * WIDTH,
                                       transform=transform, zorder=1.5), autolim=False)


def draw_arrows(axes: Axes, flow: Flow, lines: list[Array]) -> None:
    """One on each line, staggered so that they do not form a row."""
    arrows = []
    for n, line in enumerate(lines):
        steps = np.diff(axes.transData.transform(line), axis=0)
        lengths = np.cumsum(np.hypot(*steps.T))
        if len(steps) and lengths[-1] > SHORTEST_WITH_ARROW:
            at = int(np.searchsorted(lengths, (0.15 + 0.7 * (n * 0.618 % 1)) * lengths[-1]))
            point = (line[at] + line[at + 1]) / 2
            cell = tuple(flow.sample.axes[a].cell_at(point[a]) for a in (1, 0))
            sense = np.sign(np.dot(line[at + 1] - line[at], (flow.u[cell], flow.v[cell])))
            if abs(sense) == 1:
                arrows.append((*point, *(sense * steps[at] / np.hypot(*steps[at]))))
    if arrows:
        axes.quiver(*np.transpose(arrows), color="white", pivot="middle", units="inches",
                    scale_units="inches", scale=15, width=0.01, headwidth=5, headlength=6.6,
                    headaxislength=5.6, zorder=2)


def draw_contours(axes: Axes, flow: Flow, psi: Array, inches: tuple[float, float]) -> None:
    """Equal areas lie between the lines, so that weak eddies show beside a strong stream."""
    moving = np.where(np.hypot(flow.u, flow.v) > STILL, psi, np.nan)
    by_area = resample(moving, flow.sample, (200, 200))
    if not np.isfinite(by_area).any():
        return
    count = min(MOST_LINES, int(5 + 7 * min(inches) * np.sqrt(np.isfinite(by_area).mean())))
    levels = np.unique(np.nanquantile(by_area, (np.arange(count) + 0.5) / count))
    x, y, values = to_edges(moving, flow.sample)
    # Repeated edge values would bend the lines where they cross a side, so they are extrapolated.
    for line, position in ((values, y), (values.T, x)):
        for edge, near, far in ((0, 1, 2), (-1, -2, -3)):
            line[edge] = line[near] + (line[near] - line[far]) * (
                (position[edge] - position[near]) / (position[near] - position[far]))
    contours = axes.contour(x, y, values, levels, colors=COLOUR, linewidths=WIDTH, zorder=2)
    eddies = list(eddy_lines(x, y, values, levels))
    axes.add_collection(LineCollection(eddies, colors=COLOUR, linewidths=WIDTH, zorder=2))
    lines = [line for level in contours.allsegs for line in level] + eddies
    draw_shadow(axes, lines, axes.transData)
    draw_arrows(axes, flow, lines)


def draw_traces(axes: Axes, flow: Flow, inches: tuple[float, float]) -> None:
    size = (max(8, int(60 * inches[0])), max(8, int(60 * inches[1])))
    u, v = (resample(part, flow.sample, size) for part in (flow.u, flow.v))
    still = ~(np.hypot(u, v) > STILL)
    x, y = (even_points(axis, n) for axis, n in zip(flow.sample.axes, size))
    # Measured from the corner, as Matplotlib wants more even spacing than far coordinates have.
    shift = Affine2D().translate(x[0], y[0]) + axes.transData
    traces = axes.streamplot(
        np.linspace(0, x[-1] - x[0], size[0]), np.linspace(0, y[-1] - y[0], size[1]),
        np.where(still, np.nan, u), np.where(still, np.nan, v), transform=shift,
        density=[max(0.2, 0.2 * side) for side in inches], color=COLOUR, linewidth=WIDTH,
        arrowsize=0.7, zorder=2)
    draw_shadow(axes, traces.lines.get_segments(), shift)


def draw_streamlines(axes: Axes, flow: Flow, inches: tuple[float, float]) -> None:
    if flow.stream_function is None:
        draw_traces(axes, flow, inches)
    else:
        draw_contours(axes, flow, flow.stream_function, inches)

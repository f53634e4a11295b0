"""Panels of curves, side by side on one sheet."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .page import Picture
from .snapshots import drawable
from .style import INK, LINE_COLOURS, TITLE_INCHES, Sheet, plain
from .tables import Array

MOST_PANELS, MOST_IN_LEGEND, FEW_POINTS = 12, 14, 25
MARKERS, DASHES = "os^Dv", ("-", "--", ":", "-.")
EXPECTED = "#009e73"


@dataclass(frozen=True)
class Curve:
    x: Array
    y: Array
    label: str = ""
    reference: bool = False
    colour: str | None = None
    errors: Array | None = None


@dataclass(frozen=True)
class Level:
    """A horizontal line, within a band."""
    value: float
    label: str
    half_width: float = math.nan
    colour: str = EXPECTED


@dataclass(frozen=True)
class Band:
    """A stretch of the horizontal axis, such as a material."""
    low: float
    high: float
    label: str
    colour: str


@dataclass(frozen=True)
class Panel:
    x_label: str
    y_label: str
    curves: list[Curve]
    levels: list[Level] = field(default_factory=list)
    bands: list[Band] = field(default_factory=list)
    logarithmic: bool = False
    whole_x: bool = False
    limits: tuple[float, float] | None = None


def draw_curve(axes: Axes, curve: Curve, n: int, logarithmic: bool) -> None:
    y = drawable(curve.y)
    y = np.where(y > 0, y, np.nan) if logarithmic else y
    few = np.count_nonzero(np.isfinite(y)) <= FEW_POINTS
    colour = curve.colour or LINE_COLOURS[n % len(LINE_COLOURS)]
    label = plain(curve.label, 32)
    if not curve.reference:
        axes.plot(curve.x, y, DASHES[n // len(LINE_COLOURS) % len(DASHES)], color=colour,
                  linewidth=1.4, marker="o" if few else "", markersize=3, label=label)
    elif len(y) > 4 * FEW_POINTS:
        axes.plot(drawable(curve.x), y, "--", color=colour, linewidth=1.1, label=label)
    else:
        axes.plot(drawable(curve.x), y, MARKERS[(n - 1) % len(MARKERS)], color=colour,
                  markersize=4.5, markerfacecolor="none", label=label, zorder=1.9)
    if curve.errors is not None:
        axes.errorbar(curve.x, y, drawable(curve.errors), fmt="none", ecolor=INK, capsize=4,
                      elinewidth=1.1)


def draw_marks(axes: Axes, panel: Panel) -> None:
    for level in panel.levels:
        axes.axhline(level.value, color=level.colour, linestyle="--", linewidth=1,
                     label=plain(level.label))
        if math.isfinite(level.half_width):
            axes.axhspan(level.value - level.half_width, level.value + level.half_width,
                         color=level.colour, alpha=0.15, linewidth=0)
    for n, band in enumerate(panel.bands):
        repeated = any(band.label == other.label for other in panel.bands[:n])
        axes.axvspan(band.low, band.high, color=band.colour, alpha=0.35, linewidth=0, zorder=0,
                     label="" if repeated else plain(band.label, 24))


def draw_panel(axes: Axes, panel: Panel) -> None:
    for n, curve in enumerate(panel.curves):
        draw_curve(axes, curve, n, panel.logarithmic)
    draw_marks(axes, panel)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=(1, 2, 5, 10), integer=panel.whole_x))
    if not any(np.isfinite(line.get_ydata()).any() for line in axes.lines[:len(panel.curves)]):
        axes.set_xticks([])
        axes.tick_params(left=bool(panel.levels), labelleft=bool(panel.levels))
        axes.text(0.5, 0.6, "no values above zero" if panel.logarithmic else "no finite values",
                  ha="center", transform=axes.transAxes)
    elif panel.logarithmic:
        axes.set_yscale("log")
        axes.minorticks_off()
    axes.set_xlabel(plain(panel.x_label))
    axes.set_ylabel(plain(panel.y_label, 28))
    axes.margins(x=0.02)
    if panel.limits:
        axes.set_ylim(panel.limits)
    axes.grid(True)
    axes.spines[["top", "right"]].set_visible(False)
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        axes.legend(handles[:MOST_IN_LEGEND], labels[:MOST_IN_LEGEND], loc="best",
                    ncol=1 + (len(handles) > MOST_IN_LEGEND // 2), edgecolor="none")


def lay_out(count: int, heading: str, subheading: str) -> tuple[Sheet, list[Axes]]:
    columns = 2 if count == 4 else min(count, 3)
    width, height = (3.9, 2.9) if columns == 3 else (5.85, 3.4)
    sheet = Sheet(columns * width, TITLE_INCHES + math.ceil(count / columns) * height,
                  heading, subheading)
    return sheet, [sheet.axes((n % columns * width + 0.9, TITLE_INCHES + n // columns * height
                               + 0.18, width - 1.1, height - 0.72)) for n in range(count)]


def draw_panels(name: str, heading: str, subheading: str, panels: list[Panel],
                caption: str = "") -> Iterator[Picture]:
    for page, first in enumerate(range(0, len(panels), MOST_PANELS), 1):
        shown = panels[first:first + MOST_PANELS]
        sheet, all_axes = lay_out(len(shown), heading, subheading)
        for axes, panel in zip(all_axes, shown):
            draw_panel(axes, panel)
        yield Picture(f"{name}_{page}" if page > 1 else name, heading, sheet.png(), sheet.width,
                      caption)

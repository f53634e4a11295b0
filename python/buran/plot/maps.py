"""A field on a plane, in colour."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from .bodies import draw_bodies
from .colours import Scale, extremes_of, material_colour
from .layout import lay_out
from .quantities import Quantity
from .raster import nearest, resample, to_edges
from .run import Run
from .snapshots import Sample
from .streamlines import Flow, draw_streamlines
from .style import BODY, DPI, FAINT, INK, Sheet, plain
from .tables import Array

FLOW_FIELDS = ("velocity", "p")
# Isolines are left out where neighbouring cells differ by this share of the range, on average.
ROUGH = 0.08
# And so is one on which this share of the cells lie, as it would trace their round-off.
PLATEAU = 0.03


def ticks_for(inches: float, spacing: float) -> MaxNLocator:
    return MaxNLocator(max(1, min(10, int(inches / spacing))), steps=(1, 2, 2.5, 5, 10),
                       min_n_ticks=2 if inches > spacing else 1)


def isoline_levels(values: Array, scale: Scale) -> list[float]:
    span = scale.high - scale.low
    if scale.constant is not None or scale.names is not None or any(
            np.nan_to_num(np.abs(np.diff(values, axis=a))).sum() > ROUGH * span * values.size
            for a in (0, 1)):
        return []
    least, most = extremes_of(values)
    levels = MaxNLocator(16, steps=(1, 2, 2.5, 5, 10)).tick_values(scale.low, scale.high)
    return [level for level in levels if least + 0.01 * span < level < most - 0.01 * span
            and np.mean(np.abs(values - level) < 1e-4 * span) < PLATEAU]


class Map:
    """The frame and the colour bar, into which samples on the same grid can be painted."""

    def __init__(self, run: Run, quantity: Quantity, sample: Sample, scale: Scale,
                 heading: str) -> None:
        self.run, self.quantity, self.scale = run, quantity, scale
        x, y = sample.axes
        self.layout = lay_out((x.high - x.low) / (y.high - y.low))
        self.sheet = Sheet(self.layout.width, self.layout.height, heading, run.title)
        self.views = [self.sheet.axes(box) for box in self.layout.views]
        for axes, box in zip(self.views, self.layout.views):
            self._frame(axes, sample, box[2:])
        if self.layout.stretch > 1:
            thin = y if self.layout.bar_is_level else x
            notes = ("true shape", f"{thin.name} stretched {self.layout.stretch:g} times")
            for note, (left, top, width, _) in zip(notes, self.layout.views):
                self.sheet.write(left + width / 2, top - 0.07, note, size=8, color=FAINT,
                                 ha="center")
        self._key()

    def _frame(self, axes: Axes, sample: Sample, inches: tuple[float, ...]) -> None:
        x, y = sample.axes
        axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high), facecolor=BODY, autoscale_on=False,
                 xlabel=self.run.axis_label(x.name), ylabel=self.run.axis_label(y.name))
        axes.xaxis.set_major_locator(ticks_for(inches[0], 0.65))
        axes.yaxis.set_major_locator(ticks_for(inches[1], 0.3 if inches[1] < 2 else 0.55))
        if self.run.axisymmetric and y.name == "y" and y.low == 0:
            axes.spines["bottom"].set(linestyle=(0, (9, 2, 1.5, 2)), linewidth=0.9,
                                      position=("outward", 2))

    def _key(self) -> None:
        scale, level = self.scale, self.layout.bar_is_level
        axes = self.sheet.axes(self.layout.bar)
        if scale.names is not None:
            axes.axis("off")
            axes.legend([Patch(color=material_colour(n)) for n in scale.names],
                        [plain(name, 20 if level else 11) for name in scale.names.values()],
                        loc="upper center" if level else "upper left", ncol=6 if level else 1,
                        frameon=False, borderaxespad=0, borderpad=0, handlelength=1)
            return
        bar = self.sheet.figure.colorbar(
            scale.colours, cax=axes, orientation="horizontal" if level else "vertical",
            extend=scale.extend,
            ticks=ticks_for(max(self.layout.bar[2:]), 0.7 if level else 0.45),
            label=plain(self.quantity.label, 28))
        axes.minorticks_off()
        axes.yaxis.set_offset_position("left")
        if scale.constant is not None:
            bar.set_ticks([scale.constant] if np.isfinite(scale.constant) else [])

    def paint(self, sample: Sample, flow: Flow | None = None) -> None:
        values, scale = self.quantity.values(sample), self.scale
        solids = self.run.solids if self.quantity.dataset in FLOW_FIELDS else []
        levels = [] if flow else isoline_levels(values, scale)
        for axes, (_, _, width, height) in zip(self.views, self.layout.views):
            size = (max(2, round(width * DPI)), max(2, round(height * DPI)))
            pixels = (resample if scale.names is None else nearest)(values, sample, size)
            axes.imshow(scale.colours.to_rgba(pixels, bytes=True),
                        extent=(*axes.get_xlim(), *axes.get_ylim()), origin="lower",
                        aspect="auto", interpolation="nearest")
            if min(width, height) > 0.3 and flow:
                draw_streamlines(axes, flow, (width, height))
            elif min(width, height) > 0.3 and levels:
                axes.contour(*to_edges(values, sample), levels, linewidths=0.45, alpha=0.45,
                             colors="white" if scale.dark else INK)
            draw_bodies(axes, sample, solids, size)

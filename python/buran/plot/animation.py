"""The frames of a time series. The axes are drawn once, and only the data for each frame."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from .choices import Choices
from .colours import choose_scale, extremes_of
from .curves import draw_panel, lay_out
from .maps import Map
from .page import Film
from .quantities import Quantity
from .raster import nearest
from .run import Run
from .snapshots import Sample, drawable
from .stills import AREA_POINTS, heading_of, panel_along
from .style import LINE_COLOURS, Sheet, plain


def film_frames(sheet: Sheet, views: list[Axes], samples: Iterable[Sample],
                paint: Callable[[Sample], object],
                heading: Callable[[Sample], str]) -> Iterator[bytes]:
    sheet.heading.set_text("")
    sheet.canvas.draw()
    background = sheet.canvas.copy_from_bbox(sheet.figure.bbox)
    fixed = {artist for axes in views for artist in axes.get_children()}
    for sample in samples:
        sheet.canvas.restore_region(background)
        paint(sample)
        sheet.heading.set_text(plain(heading(sample), 100))
        sheet.figure.draw_artist(sheet.heading)
        for axes in views:
            for artist in sorted((one for one in axes.get_children() if one not in fixed),
                                 key=lambda one: float(one.get_zorder())):
                axes.draw_artist(artist)
                artist.remove()
            for spine in axes.spines.values():
                axes.draw_artist(spine)
        yield sheet.encode("jpeg", quality=80)


def animate(quantity: Quantity, last: Sample, read_frames: Callable[[], Iterable[Sample]], run: Run,
            choices: Choices) -> Film:
    """One scale serves all frames. They are read twice, as together they may not fit in memory."""
    ends, by_area = [np.nan], [np.empty(0)]
    for sample in read_frames():
        values = quantity.values(sample)
        ends += extremes_of(values)
        by_area += [nearest(values, sample, AREA_POINTS).ravel()] if len(last.axes) > 1 else []
    extremes, given = extremes_of(np.array(ends)), choices.ranges.get(quantity.name)
    paint: Callable[[Sample], object]
    if len(last.axes) > 1:
        scale = choose_scale(quantity.name, extremes, np.concatenate(by_area), given)
        picture = Map(run, quantity, last, scale, "")
        sheet, views, paint = picture.sheet, picture.views, picture.paint
    else:
        sheet, views = lay_out(1, "", run.title)
        panel = panel_along(quantity, last, run)
        # A curve through both extremes sets the axes, and is then taken away.
        span = replace(panel.curves[0], x=last.axes[0].centres[[0, -1]], y=np.array(extremes))
        draw_panel(views[0], replace(panel, curves=[span], limits=given))
        views[0].set(xlim=views[0].get_xlim(), ylim=views[0].get_ylim())
        views[0].lines[0].remove()

        def paint(sample: Sample) -> object:
            return views[0].plot(sample.axes[0].centres, drawable(quantity.values(sample)),
                                 color=LINE_COLOURS[0], linewidth=1.4)

    frames = film_frames(sheet, views, read_frames(), paint,
                         lambda sample: heading_of(quantity.label, sample, run))
    return Film(quantity.label, list(frames), sheet.width)

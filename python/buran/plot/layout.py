"""Where the parts of a map go, in inches, so that the domain keeps its true shape."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .style import TITLE_INCHES

Box = tuple[float, float, float, float]  # left, top, width, height

LEFT, BELOW, BAR, BESIDE_BAR = 0.85, 0.55, 0.14, 1.0
TOP = TITLE_INCHES + 0.16
WIDEST, TALLEST, HALF_PAGE, USUAL_HEIGHT = 10.5, 6.0, 3.75, 3.75
# A domain more slender than this is drawn a second time, widened to about WIDENED inches.
SLENDER, WIDENED, THINNEST = 15, 2.2, 0.015


@dataclass(frozen=True)
class Layout:
    width: float
    height: float
    views: list[Box]
    bar: Box
    stretch: float = 1

    @property
    def bar_is_level(self) -> bool:
        return self.bar[2] > self.bar[3]


def round_down(factor: float) -> float:
    decade = 10.0 ** math.floor(math.log10(factor))
    return decade * max(step for step in (1, 2, 3, 4, 5, 8) if step * decade <= factor * 1.001)


def long_layout(aspect: float) -> Layout:
    height = min(WIDEST / aspect, USUAL_HEIGHT)
    width = height * aspect
    views = [(LEFT, TOP, width, max(height, THINNEST))]
    stretch = round_down(WIDENED / height) if aspect > SLENDER else 1
    if stretch > 1:
        views.append((LEFT, TOP + height + BELOW + 0.25, width, height * stretch))
    top = views[-1][1] + views[-1][3] + BELOW + 0.05
    return Layout(LEFT + width + 0.35, top + BAR + BELOW, views,
                  (LEFT + width / 2 - 2.4, top, 4.8, BAR), stretch)


def upright_layout(aspect: float) -> Layout:
    height = min(TALLEST if aspect < 0.5 else USUAL_HEIGHT,
                 (HALF_PAGE if aspect < 1.6 else WIDEST) / aspect)
    width = height * aspect
    views = [(LEFT, TOP, max(width, THINNEST), height)]
    stretch = round_down(WIDENED / width) if aspect < 1 / SLENDER else 1
    if stretch > 1:
        views.append((2 * LEFT + width + 0.2, TOP, width * stretch, height))
    left = views[-1][0] + views[-1][2] + 0.2
    return Layout(max(left + BAR + BESIDE_BAR - 0.1, 4.2), TOP + height + BELOW, views,
                  (left, TOP, BAR, height), stretch)


def lay_out(aspect: float) -> Layout:
    """`aspect` is the domain's width over its height."""
    return long_layout(aspect) if aspect > 2.4 else upright_layout(aspect)

"""The colour scale of a field: perceptually uniform, and diverging only about a true zero."""

from __future__ import annotations

from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, ListedColormap, Normalize

from .tables import Array

ROUND_OFF = 1e-12
# The lesser sign must reach this share of the greater, or it is a mere undershoot.
SIGNED_SHARE = 0.05
# Singular corners are cut off if the range without this percentage at each end is much narrower.
TAIL_PERCENT, MUCH_NARROWER = 0.5, 3
MATERIAL_COLOURS = ("#a6cee3", "#fdbf6f", "#b2df8a", "#fb9a99", "#cab2d6", "#ffed6f", "#8dd3c7",
                    "#d9b38c", "#f4cae4", "#80b1d3")


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    colours: ScalarMappable
    dark: bool = True
    extend: str = "neither"
    constant: float | None = None
    names: dict[int, str] | None = None


def material_colour(number: int) -> str:
    return MATERIAL_COLOURS[number % len(MATERIAL_COLOURS)]


def material_scale(names: dict[int, str]) -> Scale:
    count = max(names, default=0) + 1
    colours = ListedColormap([material_colour(n) for n in range(count)])
    return Scale(-0.5, count - 0.5, ScalarMappable(Normalize(-0.5, count - 0.5), colours),
                 dark=False, names=names)


def is_signed(low: float, high: float) -> bool:
    return min(-low, high) > SIGNED_SHARE * max(-low, high)


def diverging(low: float, high: float) -> ListedColormap:
    """White at zero, and equally deep at equal distances from it."""
    places = np.linspace(low, high, 256) / max(-low, high)
    whole = LinearSegmentedColormap.from_list("", matplotlib.colormaps["RdBu_r"](range(256)), 2048)
    return ListedColormap(whole((places + 1) / 2))


def without_spikes(low: float, high: float, by_area: Array) -> tuple[float, float]:
    finite = by_area[np.isfinite(by_area)]
    if finite.size:
        bottom, top = np.percentile(finite, (TAIL_PERCENT, 100 - TAIL_PERCENT))
        if 1e-3 * (high - low) < top - bottom < (high - low) / MUCH_NARROWER:
            return float(bottom), float(top)
    return low, high


def choose_scale(name: str, extremes: tuple[float, float], by_area: Array,
                 given: tuple[float, float] | None) -> Scale:
    """`by_area` holds values at evenly spaced points. The extremes are NaN if there are none."""
    least, most = extremes
    low, high = given or extremes
    constant = None
    if not given and not high - low > max(ROUND_OFF * max(-low, high), 1e-250):
        constant, middle = low, float(np.nan_to_num(low))
        low, high = middle - (abs(middle) + 1), middle + (abs(middle) + 1)
    elif not given and (name == "p" or low < 0 < high and name != "T"):
        low, high = without_spikes(low, high, by_area)
    signed = constant is None and is_signed(low, high)
    colours = ScalarMappable(Normalize(low, high), diverging(low, high) if signed
                             else "inferno" if name == "T" else "viridis")
    extend = ("neither", "min", "max", "both")[(least < low) + 2 * (most > high)]
    return Scale(low, high, colours, not signed, extend, constant)


def extremes_of(values: Array) -> tuple[float, float]:
    """NaN only if every value is."""
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))

"""Closed streamlines for the eddies that lie between the levels of the others, as in a wake."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path

from .tables import Array

MOST_EDDIES = 12
# As shares of the stream function's range, and of an eddy's depth.
LEAST_DEPTH, RINGS = 1e-5, (0.25, 0.7)


def hollows(psi: Array) -> Array:
    """The indices of the points that are lower than their eight neighbours."""
    around = np.lib.stride_tricks.sliding_window_view(psi, (3, 3))
    higher = (around > psi[1:-1, 1:-1, None, None]).sum(axis=(2, 3))
    return np.asarray(np.argwhere(higher == 8) + 1)


def depth_of(psi: Array, j: int, i: int) -> float:
    """The least rise to a crest, a body or a side, along the axes."""
    rays = (psi[j, i:], psi[j, i::-1], psi[j:, i], psi[j::-1, i])
    return float(min(ray[np.argmin(np.append(np.diff(ray) > 0, False))] - ray[0] for ray in rays))


def eddy_lines(x: Array, y: Array, psi: Array, levels: Array) -> Iterator[Array]:
    least = LEAST_DEPTH * (np.nanmax(psi) - np.nanmin(psi))
    missed = []
    for sign in (1, -1):
        turned = sign * psi
        for j, i in hollows(turned)[:50 * MOST_EDDIES]:
            depth, above = depth_of(turned, j, i), sign * levels - turned[j, i]
            if depth > least and not np.any((above > 0) & (above < depth)):
                missed.append((depth, sign, j, i))
    # Contours are found on axes of their own, as only the loop round each eddy is wanted.
    scratch = Figure().add_subplot() if missed else None
    for depth, sign, j, i in sorted(missed, reverse=True)[:MOST_EDDIES]:
        assert scratch
        rings = sorted(psi[j, i] + sign * depth * ring for ring in RINGS)
        for lines in scratch.contour(x, y, psi, rings).allsegs:
            yield from (line for line in lines if len(line) and (line[0] == line[-1]).all()
                        and Path(line).contains_point((x[i], y[j])))

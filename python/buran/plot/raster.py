"""Carries values from the cells of a stretched grid to evenly spaced points."""

from __future__ import annotations

import numpy as np

from .snapshots import Axis, Sample
from .tables import Array


def even_points(axis: Axis, count: int) -> Array:
    return axis.low + (np.arange(count) + 0.5) * ((axis.high - axis.low) / count)


def along_last(values: Array, axis: Axis, count: int) -> Array:
    place = np.interp(even_points(axis, count), axis.centres, np.arange(len(axis.centres)))
    before = place.astype(int)
    after = np.minimum(before + 1, len(axis.centres) - 1)
    return np.asarray(values[:, before] + (values[:, after] - values[:, before]) * (place - before))


def bilinear(values: Array, sample: Sample, size: tuple[int, int]) -> Array:
    return along_last(along_last(values.T, sample.axes[1], size[1]).T, sample.axes[0], size[0])


def nearest(values: Array, sample: Sample, size: tuple[int, int]) -> Array:
    across, up = (axis.cell_at(even_points(axis, n)) for axis, n in zip(sample.axes, size))
    return np.asarray(values[np.ix_(up, across)])


def resample(values: Array, sample: Sample, size: tuple[int, int]) -> Array:
    """Values reach a little into holes, so that a body drawn over them has a smooth edge."""
    known = np.isfinite(values)
    if known.all():
        return bilinear(values, sample, size)
    weight = bilinear(known.astype(float), sample, size)
    missing = ~known & (sample.geometry.get("open_fraction", 1) > 0)
    if missing.any():
        weight[bilinear(missing.astype(float), sample, size) > 0.5] = 0
    weight[weight < 1e-6] = np.nan
    return np.asarray(bilinear(np.nan_to_num(values), sample, size) / weight)


def to_edges(values: Array, sample: Sample) -> tuple[Array, Array, Array]:
    """The arguments of a contour plot that reaches the sides of the domain."""
    x, y = (np.r_[axis.low, axis.centres, axis.high] for axis in sample.axes)
    return x, y, np.pad(values, 1, mode="edge")

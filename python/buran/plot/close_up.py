"""A grid's cells crowd where its maker expects the detail, which the whole may be too small for."""

from __future__ import annotations

import numpy as np

from .snapshots import Axis, Sample, Window

SHARE_OF_CELLS, SHARE_OF_LENGTH = 2 / 3, 1 / 3


def crowded_part(axis: Axis) -> tuple[float, float]:
    count = max(1, round(SHARE_OF_CELLS * len(axis.centres)))
    first = int(np.argmin(axis.faces[count:] - axis.faces[:-count]))
    return float(axis.faces[first]), float(axis.faces[first + count])


def close_up(sample: Sample) -> Window:
    """Empty unless the cells crowd along both axes."""
    parts = [crowded_part(axis) for axis in sample.axes]
    crowded = all(high - low < SHARE_OF_LENGTH * (axis.high - axis.low)
                  for axis, (low, high) in zip(sample.axes, parts))
    return {axis.name: part for axis, part in zip(sample.axes, parts) if crowded}

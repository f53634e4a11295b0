"""A grid's cells crowd where its maker expects the detail, which the whole may be too small for."""

from __future__ import annotations

from .snapshots import CROWD, Sample, Window


def close_up(sample: Sample) -> Window:
    """Empty unless the cells crowd along both axes."""
    crowded = all(axis.crowds for axis in sample.axes)
    return {axis.name: axis.shortest_run(CROWD) for axis in sample.axes if crowded}

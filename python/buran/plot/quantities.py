"""The scalars that are drawn of a file's datasets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .run import Run
from .snapshots import Sample, Snapshot
from .tables import Array

COMPONENTS = "uvw"


@dataclass(frozen=True)
class Quantity:
    name: str
    dataset: str
    label: str
    component: int | None = None
    is_geometry: bool = False

    def values(self, sample: Sample) -> Array:
        values = sample.fields[self.dataset]
        if self.component is not None:
            return values[..., self.component]
        if values.ndim > len(sample.axes):
            return np.asarray(np.linalg.norm(values, axis=-1))
        return values

    @property
    def is_material(self) -> bool:
        return self.is_geometry and self.dataset == "material"


def available(snapshot: Snapshot, run: Run) -> dict[str, Quantity]:
    """A vector gives its magnitude under its own name, and its components."""
    found = {}
    first = {"velocity": 0, "T": 1, "p": 3, "material": 4}
    for name in sorted(snapshot.names, key=lambda name: first.get(name, 2)):
        if not snapshot.is_vector(name):
            found[name] = Quantity(name, name, name, is_geometry=name in run.geometry)
            continue
        found[name] = Quantity(name, name, "speed" if name == "velocity" else f"|{name}|")
        parts = list(COMPONENTS) if name == "velocity" else [f"{name}_{axis}" for axis in "xyz"]
        for n, part in enumerate(parts):
            label = "w (swirl)" if run.axisymmetric and part == "w" else part
            found.setdefault(part, Quantity(part, name, label, n))
    return found


def worth_drawing(quantity: Quantity, sample: Sample) -> bool:
    """On a line, components stand for a vector. On a plane it is the magnitude and streamlines,
    which in 2D leave out the swirl."""
    if quantity.is_geometry:
        return quantity.is_material and len(sample.axes) > 1 and len(materials_in(sample)) > 1
    on_line = len(sample.axes) == 1
    if quantity.component is None:
        return not on_line or sample.fields[quantity.dataset].ndim == 1
    swirl = quantity.component == 2 and not sample.place
    return (on_line or swirl) and bool(np.any(np.nan_to_num(quantity.values(sample))))


def materials_in(sample: Sample) -> list[int]:
    return sorted({int(n) for n in np.unique(sample.geometry.get("material", [])) if n >= 0})

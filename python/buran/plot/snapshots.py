"""Reads planes and lines out of field files and slice files, and nothing else of them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from ..startup import Failure
from .tables import Array

AXES = "xyz"
MOST_POINTS_ACROSS, MOST_POINTS_ALONG, MOST_SKIPPED = 2048, 100_000, 16
# Beyond this a value has run away, and its square or its range would overflow.
LARGEST = 1e150
# Cells crowd where this share of them takes under half that share of the length.
CROWD = 2 / 3

Window = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Axis:
    name: str
    centres: Array
    faces: Array

    @property
    def low(self) -> float:
        return float(self.faces[0])

    @property
    def high(self) -> float:
        return float(self.faces[-1])

    @property
    def unused(self) -> bool:
        return self.name != "x" and self.faces.tolist() == [-0.5, 0.5]

    def shortest_run(self, share: float) -> tuple[float, float]:
        """Where that share of the cells lies closest together; of equal places, the middle one."""
        count = max(1, round(share * len(self.centres)))
        lengths = self.faces[count:] - self.faces[:-count]
        shortest = np.flatnonzero(lengths <= lengths.min() * (1 + 1e-9))
        first = shortest[len(shortest) // 2]
        return float(self.faces[first]), float(self.faces[first + count])

    @property
    def crowds(self) -> bool:
        low, high = self.shortest_run(CROWD)
        return high - low < CROWD / 2 * (self.high - self.low)

    def cell_at(self, positions: Array | float) -> np.typing.NDArray[np.intp]:
        return np.asarray(np.searchsorted(self.faces[1:-1], positions))


@dataclass(frozen=True)
class Cut:
    """The whole of a 1D or 2D file, or the plane of a 3D file where `normal` is `at`."""
    normal: str = ""
    at: float = 0


@dataclass(frozen=True)
class Sample:
    """Arrays are indexed by the axes in reverse, and a vector's by its component last."""
    axes: list[Axis]
    fields: dict[str, Array]
    geometry: dict[str, Array]
    place: str
    step: int
    time: float
    thinned: bool


def numbered(folder: Path, stem: str) -> list[Path]:
    """A file that is being written has another suffix until it is whole."""
    pattern = re.compile(re.escape(stem) + r"_([0-9]+)\.h5")
    found = ((pattern.fullmatch(path.name), path) for path in folder.glob("*.h5"))
    return [path for _, path in sorted((int(match[1]), path) for match, path in found if match)]


def find_series(folder: Path) -> dict[str, list[Path]]:
    """The field files under an empty name, and each slice's under its own."""
    series = {"": numbered(folder, "fields")}
    series.update((path.name, numbered(path, path.name))
                  for path in sorted(folder.glob("slices/*")))
    return {name: paths for name, paths in series.items() if paths}


def drawable(values: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(values) < LARGEST, values, np.nan)


def narrow(axis: Axis, window: Window, most: int) -> tuple[slice, Axis]:
    """The cells that reach into the window, or every n-th if no picture could show them all."""
    low, high = window.get(axis.name, (axis.low, axis.high))
    first, end = int(axis.cell_at(low)), int(axis.cell_at(high)) + 1
    cells = slice(first, end, math.ceil((end - first) / most))
    return cells, Axis(axis.name, axis.centres[cells],
                       np.append(axis.faces[cells], axis.faces[end]))


class Snapshot:
    def __init__(self, file: h5py.File) -> None:
        self.file = file
        self.step, self.time = int(file.attrs["step"]), float(file.attrs["time"])
        self.axes = {name: self._axis(name) for name in AXES}
        self.spanned = [name for name in AXES if len(self.axes[name].centres) > 1] or ["x"]
        self.names: list[str] = list(file.get("fields", ()))

    def _axis(self, name: str) -> Axis:
        faces, centres = self.file[f"grid/{name}"][()], self.file.get(f"centres/{name}")
        return Axis(name, (faces[1:] + faces[:-1]) / 2 if centres is None else centres[()], faces)

    def is_vector(self, name: str) -> bool:
        return bool(self.file["fields"][name].ndim > len(AXES))

    def cuts(self, chosen: list[Cut], window: Window) -> list[Cut]:
        """By default three, the largest first: in the middle, or where the cells crowd."""
        if len(self.spanned) < len(AXES):
            return [Cut()]
        if chosen:
            return [cut for cut in chosen
                    if self.axes[cut.normal].low <= cut.at <= self.axes[cut.normal].high]
        ends = {name: (max(axis.low, window.get(name, (-math.inf,))[0]),
                       min(axis.high, window.get(name, (math.inf,))[-1]))
                for name, axis in self.axes.items()}
        focus = {name: ends[name] if name in window or not axis.crowds else axis.shortest_run(0.25)
                 for name, axis in self.axes.items()}
        return [Cut(name, sum(focus[name]) / 2)
                for name in sorted("zyx", key=lambda name: ends[name][1] - ends[name][0])]

    def read(self, cut: Cut, names: list[str], geometry: list[str], window: Window) -> Sample:
        shown = [name for name in self.spanned if name != cut.normal]
        most = MOST_POINTS_ACROSS if len(shown) > 1 else MOST_POINTS_ALONG
        parts = {name: narrow(self.axes[name], window, most) for name in shown}
        cells = {name: part[0] for name, part in parts.items()}
        fields = {name: self._values(name, cut, cells, name not in geometry)
                  for name in dict.fromkeys((*names, *geometry)) if name in self.names}
        fixed = {name: cut.at if name == cut.normal else axis.centres[0]
                 for name, axis in self.axes.items() if name not in shown and not axis.unused}
        place = ", ".join(f"{name} = {at:.6g}" for name, at in fixed.items())
        return Sample([axis for _, axis in parts.values()], fields,
                      {name: fields[name] for name in geometry if name in fields},
                      place, self.step, self.time, any(part.step > 1 for part in cells.values()))

    def _block(self, name: str, cells: dict[str, slice]) -> Array:
        """Cells that are a few apart along x are read as whole rows, which is far quicker."""
        z, y, x = (cells.get(axis, 0) for axis in AXES[::-1])
        if isinstance(x, slice) and 1 < x.step <= MOST_SKIPPED:
            rows = self.file["fields"][name][z, y, x.start:x.stop]
            values = np.take(rows, range(0, x.stop - x.start, x.step), axis=len(cells) - 1)
        else:
            values = self.file["fields"][name][z, y, x]
        return drawable(np.asarray(values, dtype=float))

    def _values(self, name: str, cut: Cut, cells: dict[str, slice], blended: bool) -> Array:
        """A plane lies between two layers of cells, but has the geometry of the one it cuts."""
        if not cut.normal:
            return self._block(name, cells)
        centres, near = self.axes[cut.normal].centres, int(self.axes[cut.normal].cell_at(cut.at))
        far = near + int(np.sign(cut.at - centres[near]))
        far = far if blended and 0 <= far < len(centres) else near
        first = min(near, far)
        block = self._block(name, {**cells, cut.normal: slice(first, max(near, far) + 1, 1)})
        layers = np.moveaxis(block, AXES[::-1].index(cut.normal), 0)
        values, other = layers[near - first], layers[far - first]
        weight = (cut.at - centres[near]) / (centres[far] - centres[near]) if far != near else 0
        return np.asarray(values + weight * np.nan_to_num(other - values))


class Unreadable(Failure):
    """A file that is damaged, or that a resume has just removed."""


@contextmanager
def open_snapshot(path: Path) -> Iterator[Snapshot]:
    """Through a plain file HDF5 takes no lock, and does not read ahead of a plane's values."""
    try:
        with open(path, "rb", buffering=0) as stream, h5py.File(stream, "r") as file:
            yield Snapshot(file)
    except (OSError, KeyError, RuntimeError, ValueError, OverflowError) as error:
        raise Unreadable(f"{path.name} could not be read ({error})") from error

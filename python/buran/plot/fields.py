"""The report's sections on the field files and on each slice: which files, planes and fields."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from ..startup import Failure
from .animation import animate
from .choices import Choices
from .close_up import close_up
from .page import Block, Note, Player, Section
from .quantities import Quantity, available, worth_drawing
from .run import Run
from .snapshots import Axis, Cut, Sample, Unreadable, find_series, open_snapshot
from .stills import draw_line, draw_map

MOST_FIELDS, MOST_FILMS = 24, 4


@dataclass(frozen=True)
class Series:
    """With what was found in the file that is drawn."""
    name: str
    paths: list[Path]
    shown: Path
    axes: list[Axis]
    cuts: list[Cut]
    quantities: dict[str, Quantity]


def moment_of(path: Path, run: Run) -> float:
    with open_snapshot(path) as snapshot:
        return snapshot.step if run.steady else snapshot.time


def nearest_file(paths: list[Path], run: Run, moment: float) -> Path:
    """By bisection, as a series may have very many files."""
    low, high = 0, len(paths) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if moment_of(paths[middle], run) < moment else (low, middle)
    return min(paths[low], paths[high], key=lambda path: abs(moment_of(path, run) - moment))


def survey(name: str, paths: list[Path], run: Run, choices: Choices,
           faults: list[str]) -> Series | None:
    """Falls back on earlier files while the last cannot be read."""
    for end in range(len(paths), 0, -1):
        try:
            shown = (paths[end - 1] if choices.time is None
                     else nearest_file(paths[:end], run, choices.time))
            with open_snapshot(shown) as snapshot:
                return Series(name, paths[:end], shown,
                              [snapshot.axes[axis] for axis in snapshot.spanned],
                              snapshot.cuts(choices.cuts, choices.window),
                              available(snapshot, run))
        except Unreadable as fault:
            faults.append(str(fault))
    return None


def overlaps(axis: Axis, low: float, high: float) -> bool:
    return low < axis.high and axis.low < high


def check_choices(choices: Choices, found: list[Series]) -> None:
    """Each must apply to one series at least."""
    known = {name: None for series in found for name in series.quantities}
    for option, names in (("--fields", choices.fields), ("--range", list(choices.ranges))):
        for name in (name for name in names if name not in known):
            raise Failure(f"{option}: no field file has {name}; there are: "
                          + (", ".join(known) or "none"))
    extent = ", ".join(f"{axis.name} from {axis.low:g} to {axis.high:g}"
                       for series in found[:1] for axis in series.axes) or "no fields"
    for cut in choices.cuts:
        if not any(cut in series.cuts for series in found):
            raise Failure(f"--slice {cut.normal}={cut.at:g}: it cuts no 3D field; "
                          f"the results have {extent}")
    for name, ends in choices.window.items():
        if not any(axis.name == name and overlaps(axis, *ends)
                   for series in found for axis in series.axes):
            raise Failure(f"--window {name}: it holds no cells; the results have {extent}")
    if choices.time is not None and not found:
        raise Failure("--time: there are no field files to choose from; leave it out")


def read(path: Path, cut: Cut, quantities: list[Quantity], run: Run, choices: Choices) -> Sample:
    with open_snapshot(path) as snapshot:
        return snapshot.read(cut, [one.dataset for one in quantities], run.geometry, choices.window)


def read_frames(series: Series, quantity: Quantity, like: Sample, run: Run, choices: Choices,
                faults: list[str]) -> Iterator[Sample]:
    """A resume may have changed a series, so frames unlike the one that is shown are left out."""
    count = min(choices.frames, len(series.paths))
    for n in np.linspace(0, len(series.paths) - 1, count).round().astype(int):
        try:
            sample = read(series.paths[n], series.cuts[0], [quantity], run, choices)
        except Unreadable as fault:
            faults.append(str(fault))
            continue
        if quantity.dataset in sample.fields and sample.place == like.place and (
                sample.fields[quantity.dataset].shape == like.fields[quantity.dataset].shape):
            yield sample


def players(series: Series, quantities: list[Quantity], like: Sample, run: Run, choices: Choices,
            faults: list[str]) -> Iterator[Player]:
    if min(choices.frames, len(series.paths)) < 2:
        return
    moving = [one for one in quantities if not one.is_material]
    films = []
    for quantity in moving if choices.fields else moving[:MOST_FILMS]:
        frames = partial(read_frames, series, quantity, like, run, choices, faults)
        films.append(animate(quantity, like, frames, run, choices))
    if films := [film for film in films if len(film.frames) > 1]:
        yield Player(films, f"{len(films[0].frames)} of {len(series.paths)} files, "
                            "on one scale throughout.")


def draw_series(series: Series, run: Run, choices: Choices, faults: list[str]) -> Iterator[Block]:
    wanted = [series.quantities[name] for name in choices.fields or series.quantities
              if name in series.quantities]
    datasets = list(dict.fromkeys(one.dataset for one in wanted))
    if not choices.fields and len(datasets) > MOST_FIELDS:
        yield Note(f"These are the first {MOST_FIELDS} of {len(datasets)} fields; "
                   "name others with --fields.")
        wanted = [one for one in wanted if one.dataset in datasets[:MOST_FIELDS]]
    stem = f"slice_{series.name}" if series.name else "field"
    for cut in series.cuts:
        sample = read(series.shown, cut, wanted, run, choices)
        drawn = [one for one in wanted if choices.fields or worth_drawing(one, sample)]
        if len(sample.axes) == 1:
            yield from draw_line(stem if series.name else "fields", drawn, sample, run, choices)
        else:
            plane = cut.normal and f"_{cut.normal}" + (f"{cut.at:g}" if choices.cuts else "")
            views = {plane: sample}
            if not choices.window and (window := close_up(sample)):
                views[f"{plane}_close"] = read(series.shown, cut, drawn, run,
                                               replace(choices, window=window))
            yield from (draw_map(f"{stem}_{one.name}{suffix}", one, view, run, choices)
                        for one in drawn for suffix, view in views.items())
        if cut is series.cuts[0]:
            yield from players(series, drawn, sample, run, choices, faults)


def field_sections(run: Run, choices: Choices, faults: list[str]) -> Iterator[Section]:
    """Files that cannot be read are noted in `faults`, and the rest is drawn."""
    surveyed = (survey(name, paths, run, choices, faults)
                for name, paths in find_series(run.folder).items())
    found = [series for series in surveyed if series]
    check_choices(choices, found)
    if not found:
        yield Section("Fields", [Note(
            "There are no field files. A run writes them at its end and at each multiple of "
            "output.every, unless it has output: none.")])
    for series in found:
        if not all(overlaps(axis, *choices.window[axis.name])
                   for axis in series.axes if axis.name in choices.window):
            continue
        try:
            yield Section(f"Slice {series.name}" if series.name else "Fields",
                          list(draw_series(series, run, choices, faults)))
        except Unreadable as fault:
            faults.append(str(fault))

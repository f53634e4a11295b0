"""The command line of buran-plot."""

from __future__ import annotations

import argparse
import math
import os
import sys
from pathlib import Path

from .choices import Choices
from .files import PICTURES, REPORT, check_destination, write_report
from .references import References
from .report import compose
from .snapshots import AXES, Cut

FRAMES, MOST_FRAMES = 40, 1000


def finite(text: str) -> float:
    try:
        if math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number")


def frame_count(text: str) -> int:
    if not text.isdecimal() or int(text) > MOST_FRAMES:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 0 to {MOST_FRAMES}")
    return int(text)


def axis_name(text: str) -> str:
    if text.lower() not in tuple(AXES):
        raise argparse.ArgumentTypeError(f"'{text}' is not an axis; start with x=, y= or z=")
    return text.lower()


def plane(text: str) -> Cut:
    name, equals, position = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write '{text}' with a position, like z=0.5")
    return Cut(axis_name(name), finite(position))


def interval(text: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = text.rpartition("=")
    low, colon, high = ends.partition(":")
    if not (name and colon and finite(low) < finite(high)):
        raise argparse.ArgumentTypeError(f"write '{text}' as a name and two rising numbers, "
                                         "like x=0:2.5")
    return name, (finite(low), finite(high))


def axis_interval(text: str) -> tuple[str, tuple[float, float]]:
    name, ends = interval(text)
    return axis_name(name), ends


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="buran-plot", allow_abbrev=False,
        description=f"Draws the results of a run, which may still be going, as {REPORT} and as "
                    f"PNG files in {PICTURES}/.")
    add = parser.add_argument
    add("folder", type=Path, metavar="RESULT_DIR", help="of buran run, verify or converge")
    add("--out", type=Path, metavar="DIR", help="where to write; default: RESULT_DIR")
    add("--fields", action="extend", type=lambda text: [name.strip() for name in text.split(",")],
        default=[], metavar="NAME,...", help="draw only these; u, v and w are the velocity's parts")
    add("--slice", action="append", type=plane, default=[], metavar="AXIS=POSITION",
        help="a plane through a 3D run; repeatable; default: one across each axis")
    add("--window", action="append", type=axis_interval, default=[], metavar="AXIS=FROM:TO",
        help="draw only this part of the fields; repeatable")
    add("--range", action="append", type=interval, default=[], metavar="NAME=LOW:HIGH",
        help="the range of a field's colours; repeatable")
    add("--time", type=finite, metavar="TIME",
        help="draw the fields nearest to this time, or steady iteration; default: the last")
    add("--frames", type=frame_count, default=FRAMES, metavar="N",
        help=f"at most, in an animation; default {FRAMES}, and 0 for none")
    add("--reference", action="append", default=[], metavar="FILE",
        help="CSV data to draw with the curves that its columns name, such as y,u or time,drag; "
             "PROFILE=FILE keeps it to one profile; repeatable")
    return parser.parse_args()


def main() -> int:
    options = parse_arguments()
    out = options.out or options.folder
    choices = Choices(list(dict.fromkeys(options.fields)), list(dict.fromkeys(options.slice)),
                      dict(options.window), dict(options.range), options.time, options.frames,
                      References(options.reference))
    if options.folder.is_dir():
        check_destination(out)
    faults: list[str] = []
    page = compose(options.folder, choices, faults)
    write_report(page, out)
    for fault in dict.fromkeys(faults):
        print(f"buran-plot: warning: {fault}", file=sys.stderr)
    # As bytes, since a folder's name need not be valid in the terminal's encoding.
    sys.stdout.buffer.write(os.fsencode(
        f"The report is {out / REPORT}, and its pictures are in {out / PICTURES}\n"))
    return 0

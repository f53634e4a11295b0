"""Writes report.html and pictures/. The report's heading lists its pictures, so that they can be
told from the user's files: here, and by buran when a run makes them stale (src/io/report.c)."""

from __future__ import annotations

import itertools
import os
import re
from pathlib import Path

from ..startup import Failure
from .page import Page

REPORT, PICTURES = "report.html", "pictures"
HEADING = "<!DOCTYPE html><!-- Written by buran-plot, with:\n"
MOST_NAME_BYTES = 180


def earlier_pictures(folder: Path) -> list[str]:
    """Refuses a folder whose report.html is not buran-plot's."""
    if not (folder / REPORT).exists():
        return []
    with open(folder / REPORT, encoding="utf-8", errors="replace") as report:
        if report.readline(len(HEADING)) != HEADING:
            raise Failure(f"{folder / REPORT}: buran-plot did not write this file; move it, "
                          "or choose another --out")
        listed = (re.fullmatch(PICTURES + r"/([^/\0]+\.png)\n", line) for line in report)
        return [match[1] for match in itertools.takewhile(bool, listed) if match]


def check_destination(folder: Path) -> None:
    """Before the work of drawing."""
    nearest = next(path for path in (folder / PICTURES, folder, *folder.absolute().parents)
                   if path.exists())
    if not nearest.is_dir():
        raise Failure(f"{nearest}: this is not a folder; move it, or choose another --out")
    if not os.access(nearest, os.W_OK):
        raise Failure(f"{nearest}: it may not be written in; name another folder with --out")
    earlier_pictures(folder)


def file_names(names: list[str]) -> list[str]:
    """Without path separators or markup, and distinct even where letter case is ignored."""
    taken: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^\w.+-]|(?<=-)-", "_", name).encode()[:MOST_NAME_BYTES].decode(
            errors="ignore")
        candidates = (f"{stem}_{n}.png" if n > 1 else f"{stem}.png" for n in itertools.count(1))
        free = next(one for one in candidates if one.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())


def replace(path: Path, content: bytes) -> None:
    """A browser that reloads meanwhile sees the old file or the new one."""
    aside = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        aside.write_bytes(content)
        aside.replace(path)
    finally:
        aside.unlink(missing_ok=True)


def write_report(page: Page, folder: Path) -> None:
    names = file_names([picture.name for picture in page.pictures])
    for stale in set(earlier_pictures(folder)) - set(names):
        (folder / PICTURES / stale).unlink(missing_ok=True)
    (folder / PICTURES if names else folder).mkdir(parents=True, exist_ok=True)
    listing = "".join(f"{PICTURES}/{name}\n" for name in names)
    replace(folder / REPORT, f"{HEADING}{listing}-->\n{page.html()}".encode(errors="replace"))
    for name, picture in zip(names, page.pictures):
        replace(folder / PICTURES / name, picture.png)

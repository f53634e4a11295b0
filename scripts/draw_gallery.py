#!/usr/bin/env python3
"""Redraws the pictures of docs/gallery.md by the page's own commands, with buran on the path.

    PATH=$PWD/build:$PATH scripts/draw_gallery.py /tmp/gallery [NAME...]

A case whose results are in the work folder already is only drawn. The script needs Pillow.
"""

import argparse
import re
import subprocess
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parents[1] / "docs"
ENTRY = re.compile(r"\]\(images/(\w+)\.png\).*?```sh\n(.*?)\n```", re.DOTALL)
SCALE = 0.55  # with a palette of 256 colours, this keeps a picture under about 60 kB


def draw(name: str, commands: list[str], work: Path) -> Path:
    results = work / f"{name}.out"
    if (results / "summary.json").exists():
        commands = [command for command in commands if command.startswith("buran-plot ")]
    subprocess.run(["bash", "-ec", "\n".join(commands)], cwd=work, check=True)
    (picture,) = (results / "pictures").glob("field*.png")
    return picture


def shrink(picture: Path, target: Path) -> None:
    with Image.open(picture) as image:
        size = (round(SCALE * image.width), round(SCALE * image.height))
        small = image.convert("RGB").resize(size, Image.Resampling.LANCZOS)
    small.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(target, optimize=True)


def main() -> None:
    entries = dict(ENTRY.findall((DOCS / "gallery.md").read_text("utf-8")))
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("work", type=Path, help="the folder for the cases and their results")
    parser.add_argument("names", nargs="*", metavar="NAME", help="by default, every case")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(entries):
        parser.error(f"the gallery has no {name}; choose from {', '.join(entries)}")
    arguments.work.mkdir(parents=True, exist_ok=True)
    for name in arguments.names or entries:
        picture = draw(name, entries[name].splitlines(), arguments.work)
        shrink(picture, DOCS / "images" / f"{name}.png")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Draws the ion density in the results of inputs/long/plasma_bubble.yaml, a panel for each time."""

import argparse
from pathlib import Path

import h5py
import numpy as np
from matplotlib.figure import Figure


def draw(files: list[Path], picture: Path) -> None:
    figure = Figure(figsize=(1.5 * len(files) + 1.2, 3.8), constrained_layout=True)
    panels = figure.subplots(1, len(files), sharey=True, squeeze=False)[0]
    for panel, path in zip(panels, files):
        with h5py.File(path, "r") as file:
            mesh = panel.pcolormesh(file["grid/x"][()], file["grid/y"][()],
                                    np.log10(file["fields/N"][0]), vmin=-1.8, vmax=0)
            panel.set(title=f"{file.attrs['time']:.0f} s", xlabel="x, km", aspect="equal")
    panels[0].set_ylabel("height, km")
    figure.colorbar(mesh, ax=panels, label="log10 of the density over its peak", shrink=0.8)
    figure.savefig(picture, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the result folder")
    parser.add_argument("picture", type=Path, help="the PNG file to write")
    arguments = parser.parse_args()
    files = sorted(arguments.results.glob("fields_*.h5"))
    if not files:
        parser.error(f"{arguments.results} holds no field files")
    draw(files, arguments.picture)


if __name__ == "__main__":
    main()

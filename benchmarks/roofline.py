#!/usr/bin/env python3
"""Draws the saved one-core results under the machine's measured limits."""

import argparse
import sys
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from contests import contests
from launch import BenchmarkError
from product import ROOT, WORK
from results import Results, median_seconds

OURS, THEIRS = "#b5341f", "#1f5fa8"


@dataclass(frozen=True)
class Kernel:
    """docs/performance.md derives the counts, which are for one cell in one step or iteration."""
    label: str
    contest: str
    entrant: str
    flops: float
    traffic: float  # bytes
    offset: tuple[int, int]  # of the label, in points


KERNELS = (
    Kernel("Plain C loop", "explicit_heat", "plain C loop", 8, 24, (4, -14)),
    Kernel("Explicit heat", "explicit_heat", "buran", 8, 1, (-8, 0)),
    Kernel("Poisson by multigrid", "poisson", "buran", 75, 128, (8, -3)),
    Kernel("Taylor-Green", "taylor_green", "buran", 3 * 220, 3 * 296, (8, 2)))


def flop_rate(kernel: Kernel, results: Results) -> float:
    contest = contests(small=False)[kernel.contest]
    samples = results.rows[kernel.contest][kernel.entrant]
    passes = (samples[0].details["T_iterations"] if kernel.contest == "poisson"
              else results.rows[kernel.contest]["buran"][0].steps or 0)
    return kernel.flops * contest.cells * passes / median_seconds(samples)


def draw(results: Results, picture: Path) -> None:
    limits = results.limits["1"]
    bandwidth, peak = max(limits["triad"], limits["update"]) / 1e9, limits["flops"] / 1e9
    low, ridge, high = 0.1, peak / bandwidth, 16
    figure = Figure(figsize=(7, 4.4), constrained_layout=True)
    axes = figure.subplots()
    axes.loglog([low, ridge, high], [low * bandwidth, peak, peak], color="black")
    axes.text(high / 1.1, peak * 1.08, f"{peak:.0f} Gflop/s in double precision", ha="right")
    axes.annotate(f"{bandwidth:.0f} GB/s", (ridge / 1.5, peak / 1.5), (-4, 4), ha="right",
                  textcoords="offset points")
    rates = [flop_rate(kernel, results) / 1e9 for kernel in KERNELS]
    for kernel, rate in zip(KERNELS, rates):
        intensity = kernel.flops / kernel.traffic
        colour = OURS if kernel.entrant == "buran" else THEIRS
        axes.plot(intensity, rate, "o", color=colour)
        axes.annotate(f"{kernel.label}: {rate / min(peak, intensity * bandwidth):.0%}",
                      (intensity, rate), kernel.offset, textcoords="offset points", color=colour,
                      ha="left" if kernel.offset[0] > 0 else "right", va="center")
    axes.set(xlim=(low, high), ylim=(min(*rates, low * bandwidth) / 2, 2 * peak),
             xlabel="flops a byte of memory traffic", ylabel="Gflop/s",
             title="One core: each kernel, with its share of the roof above it")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_minor_formatter("")
        axis.set_major_formatter("{x:g}")
    axes.grid(which="both", color="0.92")
    figure.savefig(picture, dpi=110)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=WORK, help="as for run.py")
    parser.add_argument("--out", type=Path, default=ROOT / "docs/images/roofline.png")
    options = parser.parse_args()
    try:
        draw(Results(options.work / "results.json"), options.out)
    except KeyError as missing:
        print(f"roofline.py: no result for {missing} in {options.work}; run run.py first",
              file=sys.stderr)
        return 2
    except (BenchmarkError, OSError) as error:
        print(f"roofline.py: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Small cases for the tests of the command line, the clock and the result files."""

import json
import math
import subprocess
import sys
from pathlib import Path

# Insulated, with a uniform source: T = t everywhere, whatever the scheme and the step.
WARMING = """
    title: Uniform warming
    parameters: {n: 9}
    grid:
      x: {from: 0, to: 2, cells: n}
      y: {from: 0, to: 1, cells: 7}
    materials: {solid: {conductivity: 0.01}}
    heat: {initial: 0, source: 1}
    time: {end: 1, step: 0.1}
    monitors:
      mean: {mean: T}
    expect:
      mean: {value: 1, within: 1e-6, source: heat balance}
"""

# Has every kind of history: earlier levels, an automatic step, statistics and a time series.
STIRRED = """
    parameters: {n: 13}
    grid:
      x: {from: 0, to: 1, cells: n, stretch: 2}
      y: {from: 0, to: 1, cells: 11}
    materials: {fluid: {viscosity: 0.02, conductivity: 0.02}}
    flow: {initial: [0, 0]}
    heat: {initial: x}
    boundaries:
      y_max: {velocity: [cos(3*t), 0], T: t}
    time: {end: 1}
    monitors:
      probe: {value: u, at: [0.4, 0.8]}
      average: {formula: probe, statistic: mean}
    profiles:
      centre: {from: [0.5, 0], to: [0.5, 1], points: 5}
    output: {every: 0.25, monitors_every: 4}
"""

CAVITY = """
    grid:
      x: {from: 0, to: 1, cells: 13}
      y: {from: 0, to: 1, cells: 11}
    materials: {fluid: {viscosity: 0.01}}
    flow: {initial: [0, 0]}
    boundaries:
      y_max: {velocity: [1, 0]}
    time: steady
    monitors:
      probe: {value: u, at: [0.4, 0.8]}
"""

# C = t everywhere, so the derived field tells each cell and time from all others.
RAMP_3D = """
    grid:
      x: {from: 0, to: 1, cells: 7, stretch: 3}
      y: {from: 1, to: 3, cells: 5}
      z: {from: -1, to: 0, cells: 4}
    flow: {prescribed: [1, 2, 3]}
    scalars: {C: {initial: 0, source: 1}}
    time: {end: 0.2, step: 0.01}
    output: {every: 0.1, derived: {ramp: x + 10*y + 100*z + C}}
"""
RAMP_2D = (RAMP_3D.replace("      z: {from: -1, to: 0, cells: 4}\n", "")
           .replace(", 3]", "]").replace(" + 100*z", ""))

ENDLESS = ("--set", "time.end=1e9")


def contents(folder):
    """Every file under a folder, with its bytes and the time that it was last written."""
    return {str(path.relative_to(folder)): (path.read_bytes(), path.stat().st_mtime_ns)
            for path in folder.rglob("*") if path.is_file()}


def paraview_series(paths):
    """What each of ParaView's readers finds in each XDMF file."""
    reader = subprocess.run(
        [sys.executable, Path(__file__).with_name("read_with_paraview.py"), *paths],
        check=True, capture_output=True, text=True)
    return json.loads(reader.stdout.splitlines()[-1])


def assert_same_bits(buran, case, changes=None, pause=None, last=None, before="3", after="1t"):
    """A run that pauses, by default halfway, ends as an unbroken one on one core does, or agrees
    with it at step `last`. Its two parts run as `before` and `after` say: on a number of ranks, or
    on a grid such as "2x2", and with a final "t" on two threads each."""
    def run(layout, *options, steps=last, out=None):
        ranks = layout.rstrip("t")
        options += ("--ranks", ranks) if "x" in ranks else ()
        options += ("--max-steps", steps) if steps else ()
        return buran.run(case, *options, set=changes, out=out, status=75 if steps else 0,
                         ranks=math.prod(map(int, ranks.split("x"))),
                         threads=1 if ranks == layout else 2)

    def bits(result):
        return result.checksum, result.summary["steps"], result.monitors

    unbroken = run("1")
    paused = run(before, steps=pause or unbroken.summary["steps"] // 2)
    assert bits(run(after, "--resume", out=paused.out)) == bits(unbroken)


def root(function, low, high):
    """By bisection. The function is not called at `low`."""
    rises = function(high) > 0
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (low, middle) if (function(middle) > 0) == rises else (middle, high)
    return high

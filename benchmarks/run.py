#!/usr/bin/env python3
"""Times buran against its baselines, in turns and on the same cores."""

import argparse
import math
import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from launch import BenchmarkError, Placement, Sample, run, run_baseline, run_buran

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
OPTIMISE = ["-O3", "-march=native"]
HEAT_STEPS = 100
AGREEMENT = 1e-5  # of answers, relative


@dataclass(frozen=True)
class Contest:
    case: str
    parameters: dict[str, int]
    unit: str
    passes: int  # over the cells, to turn a time into one a unit
    rival: str
    rival_command: list[object]
    rival_threaded: bool  # rather than on ranks


def explicit_heat(options: argparse.Namespace, folder: Path) -> Contest:
    size, program = options.size or 384, folder / "heat_loop"
    run([os.environ.get("CC", "cc"), *OPTIMISE, "-fopenmp", HERE / "baselines/heat_loop.c",
         "-o", program, "-lm"])
    return Contest("explicit_heat", {"n": size, "steps": HEAT_STEPS}, "update", HEAT_STEPS,
                   "plain C loop", [program, size, HEAT_STEPS], rival_threaded=True)


def noise_seed(key: str) -> int:
    """The seed that buran gives the first noise() under a key: an FNV-1a hash."""
    value = 2166136261
    for byte in f"{key} 0 0".encode():
        value = (value ^ byte) * 16777619 % 2**32
    return value >> 1


def find_hypre(options: argparse.Namespace) -> list[str]:
    """The compiler's options for hypre."""
    for attempt in range(2):
        for folder in (options.hypre / "include/hypre", options.hypre / "include"):
            if (folder / "HYPRE_struct_ls.h").exists():
                library = options.hypre / "lib"
                return [f"-I{folder}", f"-L{library}", f"-Wl,-rpath,{library}", "-lHYPRE"]
        if options.install and attempt == 0:
            apt = ["sudo"] * (os.geteuid() != 0) + ["apt-get", "-qq"]
            run([*apt, "update"])
            run([*apt, "install", "-y", "--no-install-recommends", "libhypre-dev"])
    raise BenchmarkError(f"hypre is not under {options.hypre}; give its prefix with --hypre, "
                         "or add --install to take Debian's libhypre-dev")


def poisson(options: argparse.Namespace, folder: Path) -> Contest:
    size, program = options.size or 256, folder / "poisson_hypre"
    run(["mpicc", *OPTIMISE, f"-I{ROOT / 'src'}", HERE / "baselines/poisson_hypre.c",
         ROOT / "src/physics/noise.c", "-o", program, *find_hypre(options), "-lm"])
    return Contest("poisson", {"n": size}, "unknown", 1, "hypre PCG+PFMG",
                   [program, size, noise_seed("heat.source")], rival_threaded=False)


CONTESTS = {prepare.__name__: prepare for prepare in (explicit_heat, poisson)}


def entrants(contest: Contest, buran: Path, cores: int) -> dict[str, Callable[[], Sample]]:
    """The rival comes first."""
    ranked, threaded = Placement(ranks=cores), Placement(threads=cores)
    ours = partial(run_buran, buran, HERE / "cases" / f"{contest.case}.yaml", contest.parameters)
    found: dict[str, Callable[[], Sample]] = {
        contest.rival: partial(run_baseline, contest.rival_command,
                               threaded if contest.rival_threaded else ranked)}
    if cores == 1:
        return {**found, "buran": partial(ours, ranked)}
    return {**found, "buran, ranks": partial(ours, ranked),
            "buran, threads": partial(ours, threaded)}


def median_seconds(samples: list[Sample]) -> float:
    return statistics.median(sample.seconds for sample in samples)


def table_row(contest: Contest, samples: list[Sample], rival: list[Sample]) -> str:
    cells, median = contest.parameters["n"]**3, median_seconds(samples)
    times = [sample.seconds for sample in samples]
    return (f"{median / cells / contest.passes * 1e9:.3g} | "
            f"{(max(times) - min(times)) / median:.0%} | {median_seconds(rival) / median:.2f} | "
            f"{max(sample.peak_bytes for sample in samples) / cells:.0f} | "
            f"{samples[0].answer:.9e}")


def hold(contest: Contest, options: argparse.Namespace) -> bool:
    """Prints a Markdown table, and tells whether all answers agree."""
    size = contest.parameters["n"]
    print(f"\n### {contest.case}, {size}^3 cells, median of {options.repeats}\n")
    print(f"| Cores | Program | ns an {contest.unit} | Spread | Speed-up | Bytes a cell | Answer |")
    print("|---" * 7 + "|", flush=True)
    answers = []
    for cores in options.cores:
        programs = entrants(contest, options.buran, cores)
        samples: dict[str, list[Sample]] = {name: [] for name in programs}
        for _ in range(options.repeats):
            for name, measure in programs.items():
                samples[name].append(measure())
        for name, own in samples.items():
            answers += [sample.answer for sample in own]
            print(f"| {cores} | {name} | {table_row(contest, own, samples[contest.rival])} |",
                  flush=True)
    return all(math.isclose(answer, answers[0], rel_tol=AGREEMENT) for answer in answers)


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def read_options() -> argparse.Namespace:
    available = len(os.sched_getaffinity(0))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CONTESTS, help="run one contest")
    parser.add_argument("--size", type=positive, help="cells along an edge, for a quick trial")
    parser.add_argument("--repeats", type=positive, default=3, help="runs of each (default: 3)")
    parser.add_argument("--cores", type=positive, nargs="+", default=[1, 2][:available],
                        help="core counts (default: 1 2)")
    parser.add_argument("--buran", type=Path, help="the binary (default: build/buran, built first)")
    parser.add_argument("--hypre", type=Path, default=Path("/usr"), help="hypre's prefix")
    parser.add_argument("--install", action="store_true", help="install hypre from Debian")
    options = parser.parse_args()
    if max(options.cores) > available:
        parser.error(f"--cores: only {available} can be used here")
    return options


def build_buran() -> Path:
    folder = Path(os.environ.get("BURAN_BUILD", ROOT / "build"))
    run(["cmake", "-S", ROOT, "-B", folder])
    run(["cmake", "--build", folder, "--parallel", len(os.sched_getaffinity(0)),
         "--target", "buran"])
    return folder / "buran"


def main() -> int:
    options = read_options()
    try:
        if not shutil.which("mpirun"):
            raise BenchmarkError("mpirun is missing; scripts/run.sh installs what buran needs")
        options.buran = options.buran.resolve() if options.buran else build_buran()
        with tempfile.TemporaryDirectory() as folder:
            contests = [prepare(options, Path(folder)) for name, prepare in CONTESTS.items()
                        if options.only in (None, name)]
            differing = [contest.case for contest in contests if not hold(contest, options)]
    except BenchmarkError as error:
        print(f"run.py: {error}", file=sys.stderr)
        return 2
    for case in differing:
        print(f"run.py: the answers of {case} differ, so its times do not compare", file=sys.stderr)
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())

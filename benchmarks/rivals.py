"""The programs that buran is timed against."""

import json
import os
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import foam
from foam_cases import FoamCase
from launch import RIVAL_VARIABLES, BenchmarkError, Placement, Sample, install, run, run_placed
from product import HERE, ROOT

OPTIMISE = ["-O3", "-march=native"]
CANS_STEPS, CANS_SIZE = 39, 128  # its steps to t = 3 on that grid
CANS_TRAFFIC = 6000  # bytes a cell, which take as long at the triad's rate as one of its steps


@dataclass(frozen=True)
class Workshop:
    """Where rivals are built and meshed."""
    folder: Path
    hypre: Path
    may_install: bool
    small: bool


Measure = Callable[[], Sample]


@dataclass(frozen=True)
class Rival:
    name: str
    prepare: Callable[[Workshop, int], Measure]  # for a count of cores


@lru_cache(maxsize=None)
def threaded_program(name: str, folder: Path) -> Path:
    run([os.environ.get("CC", "cc"), *OPTIMISE, "-fopenmp", HERE / f"baselines/{name}.c",
         "-o", folder / name, "-lm"])
    return folder / name


def run_baseline(command: Sequence[object], placement: Placement) -> Sample:
    process = run_placed(command, placement, RIVAL_VARIABLES)
    return Sample(peak_bytes=process.peak_bytes, **json.loads(process.output.splitlines()[-1]))


def plain_loop(name: str, size: int, steps: int) -> Rival:
    def prepare(shop: Workshop, cores: int) -> Measure:
        return partial(run_baseline, [threaded_program(name, shop.folder), size, steps],
                       Placement(threads=cores))

    return Rival("plain C loop", prepare)


def noise_seed(key: str) -> int:
    """The seed that buran gives the first noise() under a key: an FNV-1a hash."""
    value = 2166136261
    for byte in f"{key} 0 0".encode():
        value = (value ^ byte) * 16777619 % 2**32
    return value >> 1


def find_hypre(shop: Workshop) -> list[str]:
    """The compiler's options for hypre."""
    for attempt in range(2):
        for folder in (shop.hypre / "include/hypre", shop.hypre / "include"):
            if (folder / "HYPRE_struct_ls.h").exists():
                library = shop.hypre / "lib"
                return [f"-I{folder}", f"-L{library}", f"-Wl,-rpath,{library}", "-lHYPRE"]
        if shop.may_install and attempt == 0:
            install("libhypre-dev")
    raise BenchmarkError(f"hypre is not under {shop.hypre}; give its prefix with --hypre, "
                         "or add --install to take Debian's libhypre-dev")


@lru_cache(maxsize=None)
def hypre_program(shop: Workshop) -> Path:
    program = shop.folder / "poisson_hypre"
    run(["mpicc", *OPTIMISE, f"-I{ROOT / 'src'}", HERE / "baselines/poisson_hypre.c",
         ROOT / "src/physics/common/noise.c", "-o", program, *find_hypre(shop), "-lm"])
    return program


def hypre(size: int, sphere_conductivity: float) -> Rival:
    def prepare(shop: Workshop, cores: int) -> Measure:
        command = [hypre_program(shop), size, noise_seed("heat.source"), sphere_conductivity]
        return partial(run_baseline, command, Placement(ranks=cores))

    return Rival("hypre PCG+PFMG", prepare)


def openfoam(case: FoamCase) -> Rival:
    def prepare(shop: Workshop, cores: int) -> Measure:
        if shop.may_install and not shutil.which(case.solver):
            install("openfoam")
        if not shutil.which(case.solver):
            raise BenchmarkError(f"{case.solver} is not on the PATH; add --install to take "
                                 "Debian's openfoam")
        return foam.prepare(case, shop.folder, cores)

    return Rival(case.solver, prepare)


def machine_limits(shop: Workshop, cores: int) -> dict[str, float]:
    """Bytes a second of `triad` and `update`, and `flops` a second."""
    elements = 250_000 if shop.small else 67_000_000  # a power of two would alias in the caches
    process = run_placed([threaded_program("limits", shop.folder), elements],
                         Placement(threads=cores), RIVAL_VARIABLES)
    report = json.loads(process.output)
    return {name: report[name] for name in ("triad", "update", "flops")}


def cans(size: int) -> Rival:
    """CaNS is not packaged, so its known cost on Taylor and Green's vortex stands for it."""
    steps = round(CANS_STEPS * size / CANS_SIZE)

    def measure(shop: Workshop, cores: int) -> Sample:
        return Sample(steps * CANS_TRAFFIC * size**3 / machine_limits(shop, cores)["triad"],
                      steps=steps)

    return Rival("CaNS, by its cost", lambda shop, cores: partial(measure, shop, cores))

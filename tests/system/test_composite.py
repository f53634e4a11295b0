"""Many small conductors in a poor one: bounds on the conductivity, and the solver's effort."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SMALL = ROOT / "inputs" / "composite.yaml"
FULL = ROOT / "inputs" / "long" / "composite_fine.yaml"
QUIET = {"checkpoint": "none", "output": "none"}
MATRIX = 0.7


@pytest.mark.parametrize("rod", [1e4, 1e6 * MATRIX])
@pytest.mark.parametrize("case, share", [
    pytest.param(SMALL, 62 * 0.25**2 / 5**3, id="small"),
    pytest.param(FULL, 500 * 0.25**2 / 10**3, id="full", marks=pytest.mark.slow)])
def test_composite_converges_quickly_and_lies_between_the_bounds(buran, case, share, rod):
    result = buran.run(case, set={"k_rod": rod, **QUIET})
    series = 1 / ((1 - share) / MATRIX + share / rod)
    parallel = (1 - share) * MATRIX + share * rod
    assert series < result.monitors["k_effective"] < parallel
    assert result.residuals["T_residual"][-1] <= 1e-8
    assert result.residuals["T_iterations"].sum() < 60


def test_deflated_solve_has_the_same_bits_on_any_ranks(buran):
    runs = [buran.run(SMALL, ranks=ranks, threads=threads, set={"n": 30, **QUIET})
            for ranks, threads in [(1, 2), (3, 1)]]
    assert runs[0].checksum == runs[1].checksum


@pytest.mark.parametrize("case, cube, count", [(SMALL, 5, 62), (FULL, 10, 500)])
def test_script_makes_the_lists_of_rods(case, cube, count):
    made = subprocess.check_output([sys.executable, ROOT / "scripts" / "random_rods.py",
                                    f"--cube={cube}", f"--count={count}"], text=True)
    assert made == case.with_name(f"{case.stem}_rods.csv").read_text("utf-8")


def test_cells_that_a_sphere_grazes_do_not_slow_the_solve(buran):
    case = ROOT / "benchmarks" / "cases" / "poisson_sphere.yaml"
    runs = [buran.run(case, ranks=ranks, threads=threads, set={"n": 64})
            for ranks, threads in [(1, 2), (3, 1)]]
    assert runs[0].residuals["T_iterations"].sum() <= 11
    assert runs[0].checksum == runs[1].checksum

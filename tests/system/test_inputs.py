"""The example cases meet their own expectations."""

from pathlib import Path

import pytest

INPUTS = Path(__file__).resolve().parents[2] / "inputs"
QUICK = ["channel", "iso10211_case1", "nafems_t4"]
MEDIUM = ["brick_wall", "drifting_puff", "heated_cavity", "lid_cavity", "taylor_green"]


@pytest.mark.parametrize("case", sorted(INPUTS.rglob("*.yaml")), ids=lambda path: path.stem)
def test_case_is_valid(buran, case):
    assert buran.check(case, set={"n": 16}).stdout


@pytest.mark.parametrize(
    "name", QUICK + [pytest.param(name, marks=pytest.mark.slow) for name in MEDIUM])
def test_case_meets_its_expectations(buran, name):
    result = buran.verify(INPUTS / f"{name}.yaml", ranks=2, set={"checkpoint": "none"})
    assert result.status == 0

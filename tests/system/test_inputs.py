"""The example cases meet their own expectations."""

from pathlib import Path

import pytest

INPUTS = Path(__file__).resolve().parents[2] / "inputs"
SLOW = {"brick_wall", "drifting_puff", "taylor_green", "lid_cube", "thermocouple", "plasma_bubble",
        "oil_film", "taylor_green_fine", "vortex_shedding", "gallium_melting", "flooded_mine",
        "large_eddy_channel", "city_inversion", "platform_scour", "heated_cavity_ra1e7",
        "rotating_pyramid"}
CASES = sorted(INPUTS.rglob("*.yaml"))


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_case_is_valid(buran, case):
    assert buran.check(case, set={"n": 16}).stdout


@pytest.mark.parametrize("case", [
    pytest.param(case, id=case.stem, marks=[pytest.mark.slow] if case.stem in SLOW else [])
    for case in CASES])
def test_case_meets_its_expectations(buran, case):
    result = buran.verify(case, ranks=2, set={"checkpoint": "none", "output": "none"})
    assert result.status == 0

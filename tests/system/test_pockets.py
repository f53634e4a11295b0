"""A steady field in a part of the domain that a hole seals off."""

import pytest

CASE = """
    parameters: {even: 0, odd: 0}
    grid: {x: {from: 0, to: 1, cells: 60}, y: {from: 0, to: 1, cells: 60}}
    materials: {steel: {conductivity: 1%s}}
    regions:
      gap: {material: none, sphere: {center: [0.3, 0.5], radius: 0.2}}
      core: {material: steel, sphere: {center: [0.3, 0.5], radius: 0.13}}
      pipe: {material: none, sphere: {center: [0.75, 0.5], radius: 0.1}}
    heat: {initial: 5, source: even + odd*(y - 0.5)}
    boundaries: {pipe: {T: 100}, x_min: {T: 0}}
    time: steady
    monitors: {centre: {value: T, at: [0.3, 0.5]}}
"""


@pytest.mark.parametrize("odd", [0, 10])
def test_sealed_core_keeps_its_level(buran, odd):
    result = buran.run(CASE % "", set={"odd": odd})
    assert result.monitors["centre"] == pytest.approx(5, abs=1e-6)
    assert result.residuals["T_iterations"][0] <= 12


@pytest.mark.parametrize("law", ["", " + T/1000"])
def test_heated_core_has_no_steady_state(buran, law):
    result = buran.run(CASE % law, set={"even": 0.01}, status=None)
    assert result.status != 0
    assert "no steady state" in result.stderr and "closed part" in result.stderr

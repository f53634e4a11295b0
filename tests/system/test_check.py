"""What `check` tells of a case's tables and characteristic numbers."""

import re

import pytest

WALL = """
    tables: {air: {points: [[0, 5], [12, 15], [24, 5]]}}
    grid: {x: {to: 0.3, cells: 6}}
    materials: {brick: {density: 1800, heat_capacity: 840, conductivity: 0.7}}
    heat: {initial: air(t)}
    boundaries: {x_max: {T: {transfer: 25, ambient: air(t/3600)}}}
    time: {end: 86400, step: 3600}
"""

PIN = """
    grid: {x: {to: 0.04, cells: 20}, y: {to: 0.02, cells: 10}}
    materials:
      air: {density: 1.2, viscosity: 1.8e-5, conductivity: 0.026, heat_capacity: 1005}
      metal: {density: 2700, conductivity: 200, heat_capacity: 900}
    regions: {pin: {material: metal, sphere: {center: [0.015, 0.01], radius: 0.005}}}
    flow: {}
    heat: {initial: 20}
    scalars: {C: {diffusivity: 3e-5}}
    boundaries: {x_min: {velocity: [0.01, 0], T: 20, C: 0}, x_max: {pressure: 0}}
    time: {end: 1}
"""


@pytest.mark.parametrize("settings, place", [
    ({"time.end": 90000}, "x_max.T.ambient"),
    ({"boundaries.x_max.T.ambient": "air(t)"}, "x_max.T.ambient"),
    ({"heat.source": "x*(air(t) - T)"}, "heat.source")])
def test_a_table_that_ends_before_the_run_is_foreseen(buran, settings, place):
    assert re.search(f"warning: .*{place}: .* 'air' is read at .* 0 to 24",
                     buran.check(WALL, set=settings).stderr)


@pytest.mark.parametrize("settings, words", [
    ({}, "air:  3 points, from (0, 5) to (24, 5)\n"),
    ({"heat.source": "air(T + x) + if(t < 24, air(t), 0)"}, "air:  3 points"),
    ({"time.end": 1e6, "tables.air.outside": "periodic"}, "repeated every 24\n")])
def test_a_table_that_lasts_is_only_described(buran, settings, words):
    result = buran.check(WALL, set=settings)
    assert words in result.stdout and result.stderr == ""


@pytest.mark.parametrize("settings", [
    {}, {"regions.pin.material": "none"}, {"materials.metal.heat_capacity": "900 + T"},
    {"regions.gap": "{material: none, box: {x: [0.03, 0.034], y: [0, 0.01]}}"}])
def test_the_prandtl_and_schmidt_numbers_are_the_fluids_own(buran, settings):
    numbers = dict(re.findall(r"(\w+) number (\S+)\n", buran.check(PIN, set=settings).stdout))
    assert float(numbers["Prandtl"]) == pytest.approx(1.8e-5 * 1005 / 0.026, rel=1e-3)
    assert float(numbers["Schmidt"]) == pytest.approx(1.8e-5 / 1.2 / 3e-5, rel=1e-3)

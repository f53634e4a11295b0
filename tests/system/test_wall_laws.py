"""Walls that radiate, and walls whose conditions are formulas of the fields."""

import numpy as np
import pytest
from run_cases import assert_same_bits, root

SIGMA = 5.670374419e-8

BAR = """
grid: {x: {from: 0, to: 0.1, cells: 8}}
materials: {steel: {conductivity: 2, density: 1000, heat_capacity: 100}}
heat: {unit: kelvin}
boundaries:
  x_min: {T: 900}
  x_max: {T: {emissivity: 0.8, ambient: 300}}
time: steady
solver: {tolerance: 1e-12}
monitors:
  wall: {value: T, at: [0.1]}
  inflow: {flux: T, over: x_max}
  mean: {mean: T}
output: none
"""

PLATE = "{x: {from: 0, to: 0.1, cells: 12}, y: {from: 0, to: 0.1, cells: 10}}"


@pytest.mark.parametrize("law, inflow", [
    ("{emissivity: 0.8, ambient: 300}", lambda T: 0.8 * SIGMA * (300**4 - T**4)),
    ("{emissivity: 1, ambient: 2500}", lambda T: SIGMA * (2500**4 - T**4)),
    ("{emissivity: 0.5, ambient: 300, transfer: 10, flux: 700}",
     lambda T: 0.5 * SIGMA * (300**4 - T**4) + 10 * (300 - T) + 700),
    ("{emissivity: T/2000, ambient: 300}", lambda T: T / 2000 * SIGMA * (300**4 - T**4)),
    ("{transfer: 3*abs(T - 300)^0.25, ambient: 300}", lambda T: -3 * (T - 300)**1.25),
    ("{flux: -exp(T/40)}", lambda T: -np.exp(T / 40)),
])
def test_wall_meets_its_law_from_a_cold_start(buran, law, inflow):
    wall = root(lambda T: 20 * (T - 900) - inflow(T), 300, 2500)
    monitors = buran.run(BAR, set={"boundaries.x_max.T": law}).monitors
    assert monitors["wall"] == pytest.approx(wall, rel=1e-9)
    assert monitors["inflow"] == pytest.approx(inflow(wall), rel=1e-8)


@pytest.mark.parametrize("ambient", [300, 3, 0])
def test_radiation_alone_sets_the_level(buran, ambient):
    result = buran.run(BAR, set={
        "grid": PLATE, "monitors.wall.at": "[0.1, 0.03]", "heat.source": 1e4,
        "boundaries.x_min.T": "{flux: 0}", "boundaries.x_max.T.ambient": ambient})
    assert result.monitors["wall"] == pytest.approx((1000 / 0.8 / SIGMA + ambient**4)**0.25)


def test_celsius_is_kelvin_shifted(buran):
    celsius = buran.run(BAR, set={"heat.unit": "celsius", "boundaries.x_min.T": "900 - 273.15",
                                  "boundaries.x_max.T.ambient": "300 - 273.15"})
    assert celsius.monitors["wall"] + 273.15 == pytest.approx(buran.run(BAR).monitors["wall"])


@pytest.mark.parametrize("time", [
    "{end: 20}", "{end: 20, step: 0.1, scheme: implicit}",
    "{end: 20, step: 0.002, scheme: explicit}"
])
def test_thin_sheet_cools_by_the_cube_law(buran, time):
    result = buran.run(BAR, set={
        "grid.x.cells": 1, "materials.steel.conductivity": 1e7, "heat.initial": 1500, "time": time,
        "boundaries.x_min.T": "{flux: 0}", "boundaries.x_max.T.ambient": 0})
    exact = (1500**-3 + 3 * 0.8 * SIGMA * 20 / 1e4)**(-1 / 3)
    assert result.monitors["mean"] == pytest.approx(exact, rel=2e-4)


def test_surface_reaction_couples_two_scalars(buran):
    monitors = buran.run("""
        grid: {x: {from: 0, to: 1, cells: 4}}
        scalars: {P: {diffusivity: 3}, A: {diffusivity: 1}, B: {diffusivity: 2}}
        boundaries:
          x_min: {P: 0, A: 1, B: 1}
          x_max: {P: {flux: 5*A*B}, A: {flux: -5*A*B}, B: {flux: -5*A*B}}
        time: steady
        solver: {tolerance: 1e-12}
        monitors: {product: {value: P, at: [1]}, used: {flux: A, over: x_min}}
        """).monitors
    rate = root(lambda r: r - 5 * (1 - r) * (1 - r / 2), 0, 1)
    assert monitors["used"] == pytest.approx(rate, rel=1e-9)
    assert monitors["product"] == pytest.approx(rate / 3, rel=1e-9)


@pytest.mark.parametrize("changes, status, message", [
    ({"heat": "{}"}, 2, "needs absolute temperatures"),
    ({"boundaries.x_max.T.emissivity": 1.2}, 2, "from 0 to 1"),
    ({"boundaries.x_max.T.emissivity": "20*x"}, 2, "is above 1"),
    ({"boundaries.x_max.T.ambient": -5}, 2, "below absolute zero"),
    ({"boundaries.x_max.T": "{emissivity: 1}"}, 2, "ambient"),
    ({"boundaries.x_max.T": "{flux: dT_dx}"}, 2, "cannot use a derivative"),
    ({"tables.film": "{points: [[0, 1], [500, 2]]}", "time": "{end: 900, scheme: explicit}",
      "boundaries.x_max.T": "{transfer: film(T), ambient: 300}"}, 3, "table 'film'"),
])
def test_fault_is_named(buran, changes, status, message):
    assert message in buran.run(BAR, set=changes, status=status).stderr


def test_same_bits_on_any_ranks_and_across_a_resume(buran):
    changes = {"grid": PLATE, "monitors.wall.at": "[0.1, 0.03]", "heat.initial": 300,
               "time": "{end: 200, step: 20}",
               "boundaries.y_max.T": "{transfer: abs(T - 300)^0.25 + 100*x, ambient: 300}"}
    assert_same_bits(buran, BAR, changes, pause=4, before="1", after="4")

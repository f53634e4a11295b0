"""Walls with a quadratic drag, against exact flows and the balance of momentum."""

import numpy as np
import pytest
from pytest import approx

from run_cases import assert_same_bits

# A layer of depth 1 under a force of 0.5 puts a stress of 0.5 on its bed.
CHANNEL = """
    parameters: {n: 16, drag: 0.25}
    grid:
      x: {from: 0, to: 1, cells: 4, periodic: true}
      y: {from: 0, to: 1, cells: n}
    materials: {water: {density: 2, viscosity: 0.2}}
    flow: {force: [0.5, 0]}
    boundaries:
      bed: {side: y_min, drag_coefficient: drag}
      y_max: {slip: true}
    time: steady
    monitors:
      top: {value: u, at: [0.5, 1]}
      stress: {mean: wall_stress, over: bed}
      force: {force: x, over: bed}
"""


def cut(depth):
    return {"grid.y.from": -depth, "regions": "{bed: {material: none, box: {y: [-1, 0]}}}",
            "boundaries.bed": "{drag_coefficient: drag}"}


BEDS = {"side": {}, "cut": cut(0.1), "sliver": cut(0.142)}


def top_speed(drag):
    return np.sqrt(0.5 / (2 * drag)) + 0.5 / (2 * 0.2)


@pytest.mark.parametrize("drag", [0.014, 1e4])
@pytest.mark.parametrize("bed", BEDS)
def test_a_laminar_layer_slides_on_its_bed(buran, bed, drag):
    monitors = buran.run(CHANNEL, set={**BEDS[bed], "drag": drag}).monitors
    assert monitors["top"] == approx(top_speed(drag), rel=1e-5)
    assert monitors["force"] == approx(0.5, rel=1e-5)
    # On a body the stress is fitted; a strong drag leaves only the shear to fit, at first order.
    assert monitors["stress"] == approx(0.5, rel=0.5 / 16 if drag > 1 and bed != "side" else 5e-3)


@pytest.mark.parametrize("bed", ["side", "cut"])
def test_the_drag_opposes_the_whole_velocity(buran, bed):
    monitors = buran.run(CHANNEL, set={
        **BEDS[bed], "grid.z": "{from: 0, to: 1, cells: 4, periodic: true}",
        "flow.force": "[0.3, 0, 0.4]", "monitors.top.at": "[0.5, 1, 0.5]"}).monitors
    assert monitors["top"] == approx(0.6 * top_speed(0.25), rel=2e-3)
    assert monitors["stress"] == approx(0.5, rel=5e-3)


@pytest.mark.parametrize("bed", ["side", "cut"])
def test_a_well_mixed_layer_slows_as_one_over_time(buran, bed):
    monitors = buran.run(CHANNEL, set={
        **BEDS[bed], "n": 6, "materials.water.viscosity": 500, "flow": "{initial: [2, 0]}",
        "time": "{end: 4, step: 0.02}"}).monitors
    assert monitors["top"] == approx(2 / (1 + 0.25 * 2 * 4), rel=2e-3)


@pytest.mark.parametrize("scheme", ["auto", pytest.param("explicit", marks=pytest.mark.slow)])
@pytest.mark.parametrize("bed", ["side", "sliver"])
def test_a_huge_drag_holds_the_fluid_at_the_steps_of_a_plain_wall(buran, bed, scheme):
    start = {**BEDS[bed], "drag": 1e8, "flow.initial": "[1, 0]",
             "time": f"{{end: 3, scheme: {scheme}}}"}
    wall = "{side: y_min, slip: false}" if bed == "side" else "{slip: false}"
    dragged, held = (buran.run(CHANNEL, set={**start, **law})
                     for law in ({}, {"boundaries.bed": wall}))
    waves = np.pi * (np.arange(6) + 0.5)
    modes = np.sin(waves) * (2 / waves - 5 / waves**3) * np.exp(-0.3 * waves**2)
    assert dragged.monitors["top"] == approx(1.25 + modes.sum(), rel=2e-3)
    assert dragged.summary["steps"] <= 1.2 * held.summary["steps"]


COUETTE = """
    parameters: {n: 24}
    grid:
      x: {from: -1.1, to: 1.1, cells: n}
      y: {from: -1.1, to: 1.1, cells: n}
    materials: {oil: {viscosity: 1}}
    regions:
      rod: {material: none, sphere: {center: [0, 0], radius: 0.4}}
      cup: {material: none, sphere: {center: [0, 0], radius: 1}, outside: true}
    flow: {}
    boundaries:
      cup: {velocity: [-y, x]}
      rod: {drag_coefficient: 20}
    time: steady
    monitors:
      stress: {mean: wall_stress, over: rod}
      torque: {torque: z, over: cup}
"""
RINGS = {"grid": "{coordinates: axisymmetric, x: {from: 0, to: 1, cells: 4, periodic: true}, "
                 "y: {from: 0.4, to: 1, cells: 24}}",
         "regions": "{}", "monitors.torque": "{torque: x, over: y_max}",
         "boundaries": "{y_max: {velocity: [0, 0, 1]}, rod: {side: y_min, drag_coefficient: 20}}"}
CUT_RINGS = {**RINGS, "grid.y.from": 0.33, "regions": "{rod: {material: none, box: {y: [0, 0.4]}}}",
             "boundaries.rod": "{drag_coefficient: 20}"}


def couette_errors(buran, changes):
    """The speed (1 + b) r - b/r has a stress of 2 b/r^2, which is 20 times its square at 0.4."""
    b = min(np.roots([20 * 2.1**2, -2 * 20 * 0.4 * 2.1 - 2 / 0.4**2, 20 * 0.4**2]))
    monitors = buran.run(COUETTE, set=changes).monitors
    return abs(np.array([-monitors["torque"] / (4 * np.pi * b),
                         monitors["stress"] / (2 * b / 0.4**2)]) - 1)


def test_couette_flow_round_a_rod(buran):
    coarse, fine = (couette_errors(buran, {"n": n}) for n in (24, 48))
    assert fine[0] < 0.01 and fine[1] < coarse[1] / 2


@pytest.mark.parametrize("changes", [RINGS, CUT_RINGS], ids=["side", "cut"])
def test_a_swirl_round_a_rod(buran, changes):
    assert couette_errors(buran, changes).max() < 0.005


TURBULENT = {"materials.water.viscosity": 1e-6, "drag": 0.014,
             "flow.turbulence": "{model: k_epsilon, k: 0.1, epsilon: 0.1}",
             "monitors.first": "{value: u, at: [0.5, 0.5/n]}",
             "monitors.energy": "{value: k, at: [0.5, 0.5/n]}"}


def test_a_turbulent_layer_has_the_drag_of_its_first_cell(buran):
    monitors = buran.run(CHANNEL, set=TURBULENT).monitors
    assert (monitors["force"], monitors["stress"]) == approx((0.5, 0.5), rel=1e-5)
    assert monitors["first"] == approx(np.sqrt(0.25 / 0.014), rel=1e-5)
    # A layer of constant stress has k = stress/(density sqrt(0.09)).
    assert monitors["energy"] == approx(0.25 / 0.3, rel=0.05)


@pytest.mark.parametrize("depth", [0.1, 0.142], ids=["cut", "sliver"])
def test_a_cut_bed_is_as_rough_as_the_logarithm_of_its_drag(buran, depth):
    roughness = (1 + depth) / 32 / np.expm1(0.41 / np.sqrt(0.014))
    dragged, rough = (buran.run(CHANNEL, set={**cut(depth), **TURBULENT, **law}).monitors
                      for law in ({}, {"boundaries.bed": f"{{roughness_length: {roughness}}}"}))
    assert (dragged["force"], dragged["stress"]) == approx((0.5, 0.5), rel=1e-5)
    assert dragged["top"] == approx(rough["top"], rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, TURBULENT], ids=["laminar", "k_epsilon"])
def test_a_bed_from_soundings_bears_the_force_on_the_water(buran, changes):
    x, y = np.random.default_rng(1).uniform(-0.2, 1.2, (2, 300))
    np.savetxt(buran.folder / "bed.csv", np.column_stack(
        [x, y, 0.2 + 0.05 * np.cos(2 * np.pi * x) * np.cos(2 * np.pi * y)]), delimiter=",")
    across = "{from: 0, to: 1, cells: 10, periodic: true}"
    monitors = buran.run(CHANNEL, set={
        **changes, "grid": f"{{x: {across}, y: {across}, z: {{from: 0, to: 1, cells: 10}}}}",
        "regions": "{bed: {material: none, terrain: {file: bed.csv}}}", "flow.force": "[0.5, 0, 0]",
        "boundaries": "{bed: {drag_coefficient: drag}, z_max: {slip: true}}",
        "monitors": "{force: {force: x, over: bed}, volume: {integral: 1}}"}).monitors
    assert monitors["force"] == approx(0.5 * monitors["volume"], rel=1e-3)


HILL = {"grid.x.cells": 12, "n": 9, "flow.initial": "[1, 0]", "time": "{end: 0.5}",
        "regions": "{hill: {material: none, where: y < 0.3*sin(2*pi*x)}}",
        "boundaries.hill": "{drag_coefficient: 0.1*(1 + x)}",
        "monitors.hill": "{force: x, over: hill}"}


@pytest.mark.parametrize("changes", [
    pytest.param({}, id="laminar"),
    pytest.param({"flow.turbulence": "{model: smagorinsky}"}, id="les", marks=pytest.mark.slow),
    pytest.param(TURBULENT, id="k_epsilon", marks=pytest.mark.slow),
    pytest.param({"time": "steady"}, id="steady", marks=pytest.mark.slow),
    pytest.param({**TURBULENT, "time": "steady"}, id="steady_k_epsilon", marks=pytest.mark.slow)])
def test_same_bits(buran, changes):
    assert_same_bits(buran, CHANNEL, {**HILL, **changes})


@pytest.mark.parametrize("changes, cause", [
    ({"drag": -1}, "drag_coefficient"),
    ({"boundaries.bed.drag_coefficient": "x - 0.5"}, "not above zero"),
    ({"boundaries.bed.slip": "true"}, "keep one"),
    ({**TURBULENT, "boundaries.bed.roughness_length": 0.1}, "keep one"),
    ({"grid.coordinates": "axisymmetric"}, "axis of symmetry"),
    ({**TURBULENT, "grid.coordinates": "axisymmetric"}, "axis of symmetry")])
def test_a_bad_drag_is_refused(buran, changes, cause):
    assert cause in buran.check(CHANNEL, set=changes, status=2).stderr


@pytest.mark.parametrize("name", ["roughness_length", "drag_coefficient"])
def test_a_scalar_named_as_a_key_hides_that_key_alone(buran, name):
    friction = "drag_coefficient" if name == "roughness_length" else "roughness_length"

    def monitors_with(scalar):
        return buran.run(CHANNEL, "--max-steps", "3", status=75, set={
            **TURBULENT, "grid.x.periodic": "false", "scalars": f"{{{scalar}: {{}}}}",
            "boundaries.bed": f"{{side: y_min, {friction}: 0.001, {scalar}: 1}}",
            "boundaries.x_min": "{velocity: [1, 0]}", "boundaries.x_max": "{pressure: 0}",
        }).monitors

    assert monitors_with(name) == monitors_with("C")

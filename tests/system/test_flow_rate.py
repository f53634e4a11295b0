"""Inlets and periodic flows at a given rate."""

import math

import numpy as np
import pytest
from run_cases import assert_same_bits

CHANNEL = """
    grid: {x: {to: 2, cells: 4, periodic: true}, y: {to: 1, cells: 16}}
    materials: {fluid: {viscosity: 0.1, density: 2}}
    flow: {flow_rate: 3}
    time: steady
    monitors:
      drive: {driving_force: x}
      rate: {flux: mass, over: {x: 0.7}}
"""


def test_poiseuille_flow_needs_its_pressure_gradient(buran):
    got = buran.run(CHANNEL).monitors
    assert got == pytest.approx({"rate": 6, "drive": 12 * 0.1 * 3 / (1 + 2 / 16**2)}, rel=1e-6)


def test_a_pipe_needs_its_own(buran):
    got = buran.run(CHANNEL, set={"grid.coordinates": "axisymmetric"}).monitors
    assert got["rate"] == pytest.approx(6, rel=1e-7)
    assert got["drive"] == pytest.approx(8 * 0.1 * 3 / math.pi, rel=0.005)


@pytest.mark.parametrize("time", ["scheme: explicit", "scheme: implicit",
                                  "step: 0.04, scheme: weighted, weight: 0.5"])
def test_a_pulsating_rate_needs_womersleys_force(buran, time):
    history = buran.run(CHANNEL, set={"flow.flow_rate": "sin(2*t)", "grid.y.cells": 24,
                                      "time": f"{{end: 4, {time}}}"}).history
    t, half = history["time"], np.sqrt(2j / 0.05) / 2
    exact = (2 * 2j / (1 - np.tanh(half) / half) * np.exp(2j * t)).imag
    assert history["rate"] == pytest.approx(2 * np.sin(2 * t), abs=1e-7)
    assert history["drive"][t > 2] == pytest.approx(exact[t > 2], abs=0.01 * exact.max())


ARRAY = """
    grid: {x: {to: 1, cells: 16, periodic: true}, y: {to: 1, cells: 16, periodic: true}}
    materials: {fluid: {viscosity: 0.02}}
    regions: {rod: {material: none, sphere: {center: [0.52, 0.47], radius: 0.27}}}
    flow: {flow_rate: [0.5, 0.2]}
    time: steady
    monitors:
      along: {driving_force: x}
      across: {driving_force: y}
      rate_x: {flux: mass, over: {x: 0.5}}
      rate_y: {flux: mass, over: {y: 0}}
      drag: {force: x, over: rod}
      volume: {integral: 1}
"""


@pytest.mark.parametrize("change", [
    {}, {"materials.fluid.permeability": "0.01*(1.5 + sin(2*pi*x))"},
    pytest.param({"solver.coupling": "simple"}, marks=pytest.mark.slow),
    pytest.param({"materials.fluid.viscosity": "0.02/(1 + 0.1*shear_rate)^0.5"},
                 marks=pytest.mark.slow)])
def test_steady_and_marched_arrays_agree(buran, change):
    steady = buran.run(ARRAY, set=change).monitors
    assert [steady["rate_x"], steady["rate_y"]] == pytest.approx([0.5, 0.2], abs=1e-6)
    if "materials.fluid.permeability" not in change:
        assert steady["drag"] == pytest.approx(steady["along"] * steady["volume"], rel=1e-5)
    marched = buran.run(ARRAY, set={**change, "time": "{end: 3, cfl: 1}"})
    assert marched.history["rate_x"] == pytest.approx(0.5, abs=1e-6)
    assert marched.monitors == pytest.approx(steady, rel=3e-3)


@pytest.mark.parametrize("time", ["steady", "{end: 1}"])
def test_same_bits(buran, time):
    change = {"time": time, "flow.flow_rate": "[0.5, 0.2]" if time == "steady" else "[1 + t, 0.2]"}
    assert_same_bits(buran, ARRAY, change, pause=3, last=8, before="1t", after="4")


@pytest.mark.parametrize("case, change, message", [
    (CHANNEL, {"grid.x.periodic": "false"}, "the grid has none"),
    (CHANNEL, {"flow.flow_rate": "[1, 2]"}, "y axis is not periodic"),
    (CHANNEL, {"monitors.drive.driving_force": "y"}, "no flow rate is held"),
    (ARRAY, {"regions.rod": "{material: none, box: {x: [0.3, 0.4]}}"}, "no way of its own along x"),
], ids=range(4))
def test_refusals(buran, case, change, message):
    assert message in buran.run(case, set=change, status=2).stderr


PIPE = """
    parameters: {n: 14}
    grid: {x: {to: 2, cells: 6}, y: {from: -1.1, to: 1.1, cells: n},
           z: {from: -1.1, to: 1.1, cells: n}}
    materials: {fluid: {viscosity: 0.1}}
    regions:
      pipe: {material: none, cylinder: {from: [-1, 0.02, 0], to: [3, 0.02, 0], radius: 1},
             outside: true}
    flow: {initial: [0, 0, 0]}
    boundaries: {x_min: {pressure: 1.6}, x_max: {pressure: 0}}
    time: steady
    monitors:
      rate: {flux: mass, over: x_min}
      out: {flux: mass, over: x_max}
      drop: {mean: p, over: x_min}
      stress: {mean: wall_stress_x, over: pipe}
      pull: {force: x, over: pipe}
      across: {max: abs(v)}
"""


def test_a_carved_pipe_has_poiseuilles_rate(buran):
    got = buran.run(PIPE).monitors
    assert got["rate"] == pytest.approx(math.pi, rel=0.02)
    assert got["pull"] == pytest.approx(1.6 * math.pi, rel=1e-5)
    assert got["stress"] == pytest.approx(0.4, rel=0.03)  # of first order, at 13 cells across
    assert got["across"] < 1e-6


def test_a_carved_pipe_takes_its_own_profile(buran):
    got = buran.run(PIPE, set={"boundaries.x_min":
                               "{velocity: [2*(1 - (y - 0.02)^2 - z^2), 0, 0]}"}).monitors
    assert [got["rate"], got["drop"]] == pytest.approx([math.pi, 1.6], rel=0.03)


@pytest.mark.parametrize("sides", [
    "{x_min: {flow_rate: 2}, x_max: {pressure: 0}}",
    "{feed: {side: x_min, where: y + z > 0.3, flow_rate: 2}, x_max: {pressure: 0}}",
    "{x_min: {flow_rate: 2}, x_max: {velocity: [0.63, 0, 0]}}"])
def test_a_cut_inlet_delivers_its_rate_exactly(buran, sides):
    got = buran.run(PIPE, set={"boundaries": sides, "n": 8}).monitors
    assert got["rate"] == pytest.approx(2, rel=1e-13)
    assert got["out"] == pytest.approx(-2, rel=1e-7)


def test_a_covered_inlet_is_refused(buran):
    sides = "{feed: {side: x_min, where: y > 0.9 && z > 0.9, flow_rate: 2}, x_max: {pressure: 0}}"
    assert "bodies cover it" in buran.check(PIPE, set={"boundaries": sides}, status=2).stderr

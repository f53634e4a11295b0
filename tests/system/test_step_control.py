"""Default settings on cases whose time scale cannot be read from their first state."""

import math

import pytest

BATCH = """
    grid: {x: {from: 0, to: 1, cells: 10}}
    scalars: {C: {}}
    time: {end: 100}
    monitors: {level: {mean: C}}
"""

BOX = """
    grid:
      x: {from: 0, to: 1, cells: 8}
      y: {from: 0, to: 1, cells: 8}
    materials: {fluid: {viscosity: 1}}
    flow: {}
    time: {end: 1}
"""


@pytest.mark.parametrize("source, exact", [
    ("if(t > 40 && t < 40.02, 50, 0)", 1),
    ("exp(-((t - 61.7)/0.02)^2)", 0.02 * math.sqrt(math.pi)),
    ("if(t - 10*floor(t/10) > 9.9, 1, 0)", 1),
    ("if(t > 99.3, 2, 0)*(1 - C)", 1 - math.exp(-1.4)),
    ("1 - C^2", 1),
])
def test_sudden_sources(buran, source, exact):
    result = buran.run(BATCH, set={"scalars.C.source": f'"{source}"'})
    assert result.monitors["level"] == pytest.approx(exact, rel=2e-3)


def test_small_heater_that_oscillates(buran):
    result = buran.run("""
        grid:
          x: {from: 0, to: 1, cells: 20}
          y: {from: 0, to: 1, cells: 20}
        scalars:
          C: {source: "if(abs(x - 0.325) < 0.02 && abs(y - 0.625) < 0.02, 400, 0)*cos(t)^2"}
        time: {end: 20*pi}
        monitors: {level: {mean: C}}
    """)
    assert result.monitors["level"] == pytest.approx(10 * math.pi, rel=1e-3)


def test_stiff_kinetics_follow_a_stiff_integrator(buran):
    """Robertson's reactions, against SciPy's Radau at a relative tolerance of 1e-10."""
    result = buran.run(BATCH, set={"time.end": 40, "scalars": """{
        C: {initial: 1, source: -0.04*C + 1e4*B*A},
        B: {source: 0.04*C - 1e4*B*A - 3e7*B^2},
        A: {source: 3e7*B^2}}"""})
    assert result.monitors["level"] == pytest.approx(0.7158271, rel=1e-3)


def test_thermostat_holds_its_level(buran):
    result = buran.run(BATCH, set={"time.end": 15, "scalars.C": """{
        initial: 10, diffusivity: 1, source: "if(C < 20, 1, 0) - 0.01*C"}"""})
    assert result.monitors["level"] == pytest.approx(20, rel=1e-3)


def test_steady_source_with_no_slope_at_the_start(buran):
    result = buran.run(BATCH, set={"time": "steady",
                                   "scalars.C": "{diffusivity: 1, source: 9 - C^2}"})
    assert result.monitors["level"] == pytest.approx(3, rel=1e-6)


def test_inertial_oscillation_keeps_its_amplitude(buran):
    result = buran.run(BOX, set={
        "grid.x.periodic": "true", "grid.y.periodic": "true", "materials.fluid.viscosity": 0,
        "flow": "{initial: [1, 0], force: [v, -u]}", "time.end": "20*pi",
        "monitors": "{speed: {mean: u}}"})
    assert result.monitors["speed"] == pytest.approx(1, rel=5e-3)


def test_heater_starts_a_flow_as_short_steps_do(buran):
    case = """
        grid:
          x: {from: 0, to: 0.1, cells: 12}
          y: {from: 0, to: 0.1, cells: 12}
        materials:
          water: {density: 1000, viscosity: 1e-3, conductivity: 0.6, heat_capacity: 4200,
                  expansion: 2e-4}
        flow: {gravity: [0, -9.81], reference_temperature: 293}
        heat: {initial: 293, source: "if(x < 0.03, 1e7, 0)"}
        time: {end: 400}
        monitors:
          rise: {rms: v}
          peak: {formula: rise, statistic: max}
        stop: {when: rise < 0.9*peak}
    """
    fine = buran.run(case, set={"time.step": 0.02})
    assert buran.run(case).monitors["peak"] == pytest.approx(fine.monitors["peak"], rel=0.01)


def test_passing_inflow_with_no_way_out_is_reported(buran):
    result = buran.run(BOX, status=3, set={
        "boundaries": '{x_min: {velocity: ["if(t > 0.7 && t < 0.9, 1, 0)", 0]}}'})
    assert "no way out" in result.stderr


def test_velocity_that_grows_from_nothing_keeps_bounds(buran):
    result = buran.run(BATCH, set={
        "grid.x": "{from: 0, to: 1, cells: 32, periodic: true}", "flow": "{prescribed: [t]}",
        "scalars.C.initial": "sin(2*pi*x)", "time": "{end: 40, scheme: explicit}"})
    assert abs(result.fields()["C"]).max() <= 1


def test_diffusivity_that_grows_from_nothing_does_not_overshoot(buran):
    result = buran.run(BATCH, set={
        "scalars.C": "{initial: cos(pi*x), diffusivity: t}", "time.end": 20,
        "monitors": "{wave: {mean: 2*C*cos(pi*x)}, least: {formula: wave, statistic: min}}"})
    assert result.monitors["least"] > -1e-4


def test_stirred_and_insulated_heater_has_no_steady_state(buran):
    result = buran.run(BOX, status=3, set={
        "grid.x.cells": 16, "grid.y.cells": 16, "time": "steady", "heat": "{source: 1}",
        "materials.fluid": "{viscosity: 0.01, conductivity: 0.01}",
        "boundaries": "{y_max: {velocity: [1, 0]}}"})
    assert "T has no steady state" in result.stderr

"""Several fluids in one solved flow."""

import numpy as np
import pytest
from run_cases import assert_same_bits

# The wall's faces are at y = 0.5 - half and 0.5 + half.
CHANNELS = """
    parameters: {half: 0.083}
    grid:
      x: {from: 0, to: 2, cells: 6}
      y: {from: 0, to: 1, cells: 41}
    materials:
      steel: {}
      water: {density: 1000, viscosity: 1}
      air: {density: 1.2, viscosity: 0.02}
    regions:
      lower: {material: water, box: {y: [0, 0.497 - half]}}
      upper: {material: air, box: {y: [0.497 + half, 1]}}
    flow: {}
    boundaries:
      water_in: {side: x_min, where: y < 0.497, pressure: 3}
      water_out: {side: x_max, where: y < 0.497, pressure: 1}
      air_in: {side: x_max, where: y > 0.497, pressure: 0.2}
      air_out: {side: x_min, where: y > 0.497, pressure: 0}
    time: steady
    monitors:
      water: {flux: mass, over: water_in}
      air: {flux: mass, over: air_in}
"""


@pytest.mark.parametrize("half", [0.083, 1e-4])
def test_counterflow_has_poiseuilles_rates(buran, half):
    monitors = buran.run(CHANNELS, set={"half": half}).monitors
    assert monitors["water"] == pytest.approx(1000 * (0.497 - half)**3 / 12, rel=0.01)
    assert monitors["air"] == pytest.approx(1.2 * 0.1 * (0.503 - half)**3 / 0.24, rel=0.01)


# Half a turn about the centre maps the case on itself. The second fluid has `k` times the density,
# viscosity and forces of the first, so it has the same flow, and `k` times the pressure.
TWINS = """
    parameters: {k: 30}
    grid:
      x: {from: -1, to: 1, cells: 20}
      y: {from: -1, to: 1, cells: 20}
    materials:
      light: {density: 2, viscosity: 0.05}
      heavy: {density: 2*k, viscosity: 0.05*k}
    regions:
      top: {material: heavy, box: {y: [0, 1]}}
      wall: {material: none, cylinder: {from: [-2, -0.1], to: [2, 0.1], radius: 0.17}}
      one: {material: none, sphere: {center: [-0.3, -0.61], radius: 0.17}}
      two: {material: none, sphere: {center: [0.3, 0.61], radius: 0.17}}
    flow: {}
    boundaries:
      in_one: {side: x_min, where: y < 0, flow_rate: 0.5}
      in_two: {side: x_max, where: y > 0, flow_rate: 0.5}
      out_one: {side: x_max, where: y < 0, pressure: 1}
      out_two: {side: x_min, where: y > 0, pressure: k}
      one: {flow_rate: 0.1}
      two: {flow_rate: 0.1}
    time: steady
    monitors:
      u_one: {value: u, at: [0.2, -0.5]}
      u_two: {value: -u, at: [-0.2, 0.5]}
      p_one: {value: p, at: [-0.7, -0.5]}
      p_two: {value: p/k, at: [0.7, 0.5]}
      drag_one: {force: x, over: one}
      drag: {force: x, over: two}
      drag_two: {formula: -drag/k}
      mass_one: {flux: mass, over: one}
      mass: {flux: mass, over: two}
      mass_two: {formula: mass/k}
"""

POROUS = {f"materials.{name}.{key}": value for name in ("light", "heavy")
          for key, value in (("permeability", 0.01), ("forchheimer", 0.5))}
RISING = {"boundaries.out_one.pressure": "1 + t", "boundaries.out_two.pressure": "k*(1 + t)"}


@pytest.mark.parametrize("settings", [
    {},
    {"solver.coupling": "simple"},
    {"time": "{end: 0.1, scheme: explicit}", **RISING},
    {"time": "{end: 0.1, step: 0.02}", **RISING},
    {"time": "{end: 0.1, step: 0.05, scheme: implicit}", "solver.coupling": "simplec"},
    POROUS,
    {"time": "{end: 0.1, step: 0.02}", **POROUS},
], ids=["steady", "simple", "explicit", "staged", "iterated", "porous", "porous in time"])
def test_a_heavier_twin_has_the_same_flow(buran, settings):
    monitors = buran.run(TWINS, set=settings).monitors
    for name in ("u", "p", "drag", "mass"):
        assert monitors[f"{name}_two"] == pytest.approx(monitors[f"{name}_one"], rel=1e-5), name
    assert monitors["mass_one"] == pytest.approx(0.2, rel=1e-12)


@pytest.mark.parametrize("time", ["steady", "{end: 0.1, scheme: explicit}"])
def test_each_fluid_rises_by_its_own_expansion(buran, time):
    """Warm slots: a free rise in their middles at first, and Poiseuille's flow in the end."""
    steady = time == "steady"
    result = buran.run("""
        grid: {x: {from: 0, to: 1, cells: 40}, y: {from: 0, to: 1, cells: 2, periodic: true}}
        materials:
          oil: {density: 800, viscosity: 8, conductivity: 1, expansion: 0.03}
          water: {density: 1000, viscosity: 2, conductivity: 1, expansion: 0.001*T}
          steel: {conductivity: 0.01}
        regions:
          right: {material: water, box: {x: [0.5, 1]}}
          wall: {material: steel, box: {x: [0.45, 0.55]}}
        flow: {gravity: [0, -10], reference_temperature: 3}
        heat: {initial: 5}
        boundaries: {x_min: {T: 5}, x_max: {T: 5}}
        monitors: {oil: {value: v, at: [0.225, 0.5]}, water: {value: v, at: [0.775, 0.5]}}
    """, set={"time": time})
    for name, expansion, diffusivity in (("oil", 0.03, 0.01), ("water", 0.005, 0.002)):
        duration = 0.45**2 / (8 * diffusivity) if steady else 0.1
        assert result.monitors[name] == pytest.approx(20 * expansion * duration, rel=1e-3)


def test_layers_of_one_density_may_touch(buran):
    """Couette flow through two viscosities in series."""
    result = buran.run("""
        grid: {x: {from: 0, to: 1, cells: 4, periodic: true}, y: {from: 0, to: 1, cells: 10}}
        materials:
          thin: {viscosity: 1}
          thick: {viscosity: 4}
          unused: {viscosity: 1, density: 0.1}
        regions: {top: {material: thick, box: {y: [0.5, 1]}}}
        flow: {}
        boundaries: {y_max: {velocity: [1, 0]}}
        time: steady
    """)
    fields = result.fields()
    y = fields.mesh()[1]
    exact = np.where(y < 0.5, 1.6 * y, 0.6 + 0.4 * y)
    assert fields["velocity"][..., 0] == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("case, settings", [
    (CHANNELS, {"half": -0.1}), (TWINS, {"regions.wall.cylinder.to": "[0.5, 0]"})],
    ids=["no wall", "short wall"])
def test_fluids_of_two_densities_must_not_touch(buran, case, settings):
    assert "touch" in buran.check(case, set=settings, status=2).stderr


def test_same_bits(buran):
    assert_same_bits(buran, TWINS, {"time": "{end: 0.05, step: 0.01}"}, pause=2)

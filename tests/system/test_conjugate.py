"""Heat and scalars in a solved flow among holes and solids."""

import math

import numpy as np
import pytest
from run_cases import assert_same_bits

# Couette flow over a heated wall that ends at a third of a cell. The temperature rises along x and,
# by `warming`, in time. A unit flux enters the wall from the fluid.
COUETTE_T = ("(x + warming*clock + (y > a)*(y - a + Cf*(warming*(y - a)^2/2 + (y - a)^3/(6*H)))/kf"
             " + (y <= a)*(y - a + (Cs*warming - q)*(y - a)^2/2)/ks)")
COUETTE = """
parameters: {n: 8, a: 1/3, H: 2/3, kf: 0.2, ks: 3, Cf: 2, Cs: 7, q: 5, warming: 0}
grid: {x: {from: 0, to: 1, cells: n}, y: {from: 0, to: 1, cells: n}}
materials:
  oil: {viscosity: 0.5, conductivity: kf, heat_capacity: Cf}
  steel: {conductivity: ks, density: Cs, heat_source: q}
regions: {wall: {material: steel, box: {y: [-1, a]}}}
flow: {initial: [(y - a)/H, 0]}
heat: {initial: exact}
boundaries:
  x_min: {velocity: [(y - a)/H, 0], T: exact}
  x_max: {pressure: 0, T: exact}
  y_min: {T: exact}
  y_max: {velocity: [1, 0], T: exact}
  front: {side: wall, where: x < 0.5}
time: steady
monitors:
  error: {rms: T - exact}
  Q: {flux: T, over: wall}
  Q_front: {flux: T, over: front}
  T_front: {mean: T - warming*clock, over: front}
output: none
""".replace("exact", COUETTE_T)

# Poiseuille flow of mean speed 1 in a pipe of radius a, whose wall passes on the heat it takes up.
PIPE_T = ("(x + (y < a)*Cf/kf*(y^2/2 - y^4/(8*a^2) - 3*a^2/8)"
          " + Cf*a^2/(2*ks)*log(1 + (y > a)*(y - a)/a))")
PIPE = """
parameters: {n: 8, a: 2/3, kf: 0.2, ks: 3, Cf: 2}
grid: {coordinates: axisymmetric, x: {from: 0, to: 1, cells: n}, y: {from: 0, to: 1, cells: n}}
materials:
  steel: {conductivity: ks, density: 7}
  oil: {viscosity: 0.5, conductivity: kf, heat_capacity: Cf}
regions: {bore: {material: oil, box: {y: [-1, a]}}}
flow: {}
heat: {initial: exact}
boundaries:
  x_min: {velocity: [2*(1 - y^2/a^2), 0], T: exact}
  x_max: {pressure: 0, T: exact}
  y_max: {T: exact}
time: steady
monitors:
  error: {rms: T - exact}
  Q: {flux: T, over: bore}
output: none
""".replace("exact", PIPE_T)

# A heated rod that spins, a pin that blows and a block on the floor, in a buoyant stream.
BODIES = """
parameters: {n: 16, ks: 2, Cs: 5, base: 0, heating: 1}
grid: {x: {from: 0, to: 2, cells: 2*n}, y: {from: 0, to: 1, cells: n}}
materials:
  oil: {viscosity: 0.03, conductivity: 0.02, heat_capacity: 2, expansion: 0.3}
  steel: {conductivity: ks, density: Cs, heat_source: heating}
regions:
  rod: {material: steel, sphere: {center: [0.52, 0.61], radius: 0.19}}
  block: {material: steel, box: {x: [0.9, 1.28], y: [-1, 0.23]}}
  pin: {material: none, sphere: {center: [1.37, 0.63], radius: 0.16}}
flow: {gravity: [0, -1], reference_temperature: base}
heat: {initial: base}
scalars: {C: {diffusivity: 0.02}}
boundaries:
  x_min: {velocity: [1, 0], T: base, C: 0}
  x_max: {pressure: 0}
  y_min: {T: base}
  rod: {velocity: [0.61 - y, x - 0.52], C: 1}
  block: {C: {flux: 0.05}}
  pin: {flow_rate: 0.1, T: base + heating, C: 0.5}
  pin_front: {side: pin, where: x < 1.375}
  floor_front: {side: y_min, where: x < 1.375}
  rod_top: {side: rod, where: y > 0.6}
  rod_bottom: {side: rod, where: y <= 0.6}
time: steady
monitors:
  T_x_min: {flux: T, over: x_min}
  T_x_max: {flux: T, over: x_max}
  T_y_min: {flux: T, over: y_min}
  T_pin: {flux: T, over: pin}
  T_rod: {flux: T, over: rod}
  T_block: {flux: T, over: block}
  T_plane: {flux: T, over: {x: 1.375}}
  T_pin_front: {flux: T, over: pin_front}
  T_floor_front: {flux: T, over: floor_front}
  T_rod_top: {flux: T, over: rod_top}
  T_rod_bottom: {flux: T, over: rod_bottom}
  H_rod: {integral: Cs*T, over: rod}
  V_rod: {integral: 1, over: rod}
  V_block: {integral: 1, over: block}
  C_x_min: {flux: C, over: x_min}
  C_x_max: {flux: C, over: x_max}
  C_pin: {flux: C, over: pin}
  C_rod: {flux: C, over: rod}
  C_block: {flux: C, over: block}
  C_plane: {flux: C, over: {x: 1.375}}
  C_pin_front: {flux: C, over: pin_front}
  C_on_rod: {mean: C, over: rod}
  blown: {flux: mass, over: pin}
  H: {integral: enthalpy}
  amount: {integral: C}
  T_min: {min: T}
  T_max: {max: T}
  C_min: {min: C}
  C_max: {max: C}
"""

VARYING_CAPACITY = {"materials.oil.heat_capacity": "2 + T - base"}
MELTING = {"materials.steel.melting": "{solidus: 0.02, liquidus: 0.02, latent_heat: 0.1}"}
BLOWING_ROD = {"boundaries.rod": "{flow_rate: 0.05, C: {inflow: 1}}"}
EULER = {"time": "{end: 0.08, step: 0.02, scheme: weighted, weight: 1}"}


def order(coarse, fine, refinement):
    return math.log(abs(coarse / fine)) / math.log(refinement)


@pytest.mark.parametrize("change", [
    {}, {"ks": 2e4}, {"materials.oil.heat_capacity": "Cf + 0*T"},
    {"warming": 1, "time": "{end: 0.1, step: 0.2/n}"}])
def test_couette_flow_over_a_conducting_wall_is_second_order(buran, change):
    case = COUETTE.replace("clock", "t" if "time" in change else "0")
    coarse, fine = (buran.run(case, set={**change, "n": n}).monitors for n in (8, 32))
    assert order(coarse["error"], fine["error"], 4) > 1.8
    assert fine["Q"] == pytest.approx(-1, rel=3e-3)
    assert fine["Q_front"] == pytest.approx(-0.5, rel=3e-3)
    assert fine["T_front"] == pytest.approx(0.25, abs=1e-3)


def test_a_heated_pipe_is_second_order(buran):
    coarse, fine = (buran.run(PIPE, set={"n": n}).monitors for n in (8, 32))
    assert order(coarse["error"], fine["error"], 4) > 1.8
    assert fine["Q"] == pytest.approx(-2 * math.pi * (2 / 3)**2, rel=3e-3)


def total(monitors, field, *surfaces):
    return sum(monitors[f"{field}_{surface}"] for surface in surfaces)


def heat_gain(m):
    return total(m, "T", "x_min", "x_max", "y_min", "pin") + m["V_rod"] + m["V_block"]


def scalar_gain(m):
    return total(m, "C", "x_min", "x_max", "pin", "rod", "block")


@pytest.mark.parametrize("change", [
    {}, VARYING_CAPACITY, MELTING, {"scalars.C.drift": "[0, -0.1]"}])
def test_steady_balances_close(buran, change):
    m = buran.run(BODIES, set=change).monitors
    assert heat_gain(m) == pytest.approx(0, abs=1e-8)
    assert scalar_gain(m) == pytest.approx(0, abs=1e-8)
    assert m["T_rod"] == pytest.approx(math.pi * 0.19**2, rel=1e-6)
    assert m["T_rod_top"] + m["T_rod_bottom"] == pytest.approx(m["T_rod"])
    assert m["C_block"] == pytest.approx(0.05 * (0.38 + 2 * 0.23))
    assert m["blown"] == pytest.approx(0.1)
    upstream = total(m, "T", "x_min", "floor_front", "pin_front") + m["V_rod"] + m["V_block"]
    assert m["T_plane"] == pytest.approx(upstream, abs=1e-8)
    assert m["C_plane"] == pytest.approx(
        total(m, "C", "x_min", "rod", "block", "pin_front"), abs=1e-8)


@pytest.mark.parametrize("change", [{}, VARYING_CAPACITY])
def test_balances_close_on_every_step(buran, change):
    history = buran.run(BODIES, set={**change, **EULER}).history
    gains = {"H": heat_gain(history), "amount": scalar_gain(history)}
    if not change:
        gains["H_rod"] = history["V_rod"] - history["T_rod"]
    for stored, gain in gains.items():
        assert np.diff(history[stored]) / 0.02 == pytest.approx(gain[1:], abs=1e-8), stored


def test_a_solid_that_blows_closes_the_balance_of_the_fluid(buran):
    m = buran.run(BODIES, set=BLOWING_ROD).monitors
    assert m["T_rod"] > 1.1 * m["V_rod"]
    assert heat_gain(m) - m["V_rod"] + m["T_rod"] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("change", [
    {}, {**BLOWING_ROD, "time": "{end: 0.2}"}, {**VARYING_CAPACITY, "time": "{end: 0.2}"}])
def test_a_uniform_temperature_stays_uniform(buran, change):
    m = buran.run(BODIES, set={**change, "base": 300, "heating": 0, "Cs": 3000}).monitors
    assert (m["T_min"], m["T_max"]) == pytest.approx((300, 300), abs=1e-6)


@pytest.mark.parametrize("time", ["steady", "{end: 1}"])
def test_moving_and_blowing_walls_make_no_new_extremes(buran, time):
    result = buran.run(BODIES, set={
        "time": time, "ks": 1e-4, "Cs": 0.01, "materials.steel.heat_source": 0,
        "materials.oil.conductivity": 1e-4, "scalars.C.diffusivity": 1e-4,
        "boundaries.block": "{C: 0}"})
    rows = slice(-1 if time == "steady" else 0, None)
    for field in "TC":
        assert result.history[f"{field}_min"][rows].min() > -1e-6
        assert 0.4 < result.history[f"{field}_max"][rows].max() < 1 + 1e-6


def test_slivers_of_fluid_beside_a_light_solid_keep_the_step(buran):
    def steps(top):
        return buran.run(BODIES, set={
            "time": "{end: 0.3, scheme: explicit}", "Cs": 1e-3, "ks": 1e-5, "heating": 0,
            "boundaries.x_min.T": 1, "regions.block.box.y": f"[-1, {top}]"}).summary["steps"]

    assert steps(0.25 - 1e-5) < 1.3 * steps(0.25)


def test_steady_iterations_do_not_depend_on_the_solid(buran):
    plain, *others = (buran.run(BODIES, set=change).summary["steps"]
                      for change in ({}, {"ks": 2e6, "Cs": 3000}, {"ks": 1e-5, "Cs": 3000}))
    assert max(others) < 1.5 * plain


def test_a_stratified_fluid_stays_at_rest_among_bodies(buran):
    m = buran.run("""
        grid: {x: {from: 0, to: 1, cells: 16}, y: {from: 0, to: 1, cells: 16}}
        materials:
          air: {viscosity: 0.01, conductivity: 0.01, expansion: 1}
          glass: {conductivity: 0.01}
        regions:
          ball: {material: glass, sphere: {center: [0.3, 0.52], radius: 0.17}}
          pin: {material: none, sphere: {center: [0.72, 0.4], radius: 0.15}}
        flow: {gravity: [0, -1]}
        heat: {initial: y}
        boundaries: {y_min: {T: 0}, y_max: {T: 1}, pin: {T: y}}
        time: {end: 1}
        monitors: {speed: {max: sqrt(u^2 + v^2)}}
        """).monitors
    assert m["speed"] < 1e-6


def test_a_scalar_keeps_to_the_fluid(buran):
    result = buran.run(BODIES, set={
        "boundaries.x_min.C": 1, "boundaries.block": "null", "boundaries.pin.C": 1,
        "heat.source": "C",
        "profiles.line": "{from: [0.1, 0.61], to: [0.52, 0.61], points: 2}"})
    m, fields = result.monitors, result.fields()
    assert m["amount"] == pytest.approx(2 - math.pi * (0.19**2 + 0.16**2) - 0.38 * 0.23, rel=1e-6)
    assert (m["C_min"], m["C_max"], m["C_on_rod"]) == pytest.approx((1, 1, 1))
    assert heat_gain(m) + m["amount"] == pytest.approx(0, abs=1e-8)
    assert np.isnan(fields["C"][0, 9, 8]) and np.isfinite(fields["T"][0, 9, 8])
    assert result.profile("line")["C"] == pytest.approx([1, math.nan], nan_ok=True)


def test_a_scalar_does_not_cross_a_solid(buran):
    m = buran.run("""
        grid: {x: {from: 0, to: 1, cells: 4, periodic: true}, y: {from: 0, to: 1, cells: 20}}
        materials: {water: {viscosity: 1}, glass: {}}
        regions: {pane: {material: glass, box: {y: [0.43, 0.61]}}}
        flow: {force: [1, 0]}
        scalars: {C: {diffusivity: 1}}
        boundaries:
          y_min: {C: 1}
          y_max: {C: 0}
          underside: {side: pane, where: y < 0.5, C: {transfer: 3, ambient: 0}}
        time: steady
        monitors: {taken: {flux: C, over: pane}, passed: {flux: C, over: y_max}}
        """).monitors
    assert m["taken"] == pytest.approx(-1 / (0.43 + 1 / 3), rel=1e-6)
    assert m["passed"] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("key, value, cause", [
    ("boundaries.rod.T", 1, "its surface is an interface"),
    ("materials.steel.heat_source", "C", "has no value in the solid 'steel'"),
])
def test_what_a_solid_cannot_take_is_refused(buran, key, value, cause):
    assert cause in buran.run(BODIES, set={key: value}, status=2).stderr


@pytest.mark.parametrize("wall", [0.33, 0.38])
def test_a_plane_in_the_cell_of_a_wall_has_the_whole_flux(buran, wall):
    m = buran.run(f"""
        grid: {{x: {{from: 0, to: 1, cells: 10}}, y: {{from: 0, to: 1, cells: 2}}}}
        materials: {{brick: {{conductivity: 1}}}}
        regions: {{gap: {{material: none, box: {{x: [{wall}, 2]}}}}}}
        heat: {{}}
        boundaries: {{x_min: {{T: 1}}, gap: {{T: 0}}}}
        time: steady
        monitors:
          before: {{flux: T, over: {{x: 0.32}}}}
          at_wall: {{flux: T, over: {{x: {wall}}}}}
          beyond: {{flux: T, over: {{x: 0.39}}}}
        """).monitors
    assert (m["before"], m["at_wall"]) == pytest.approx((1 / wall, 1 / wall))
    assert m["beyond"] == pytest.approx(0, abs=1e-9)


def test_each_region_of_a_conductor_gives_off_what_it_makes(buran):
    """A coat round a hole, and two regions of one material across a periodic seam."""
    m = buran.run("""
        grid:
          x: {from: 0, to: 1, cells: 12, periodic: true}
          y: {from: 0, to: 1, cells: 11, stretch: 2}
          z: {from: 0, to: 1, cells: 10}
        materials: {resin: {conductivity: 1}, wire: {conductivity: 40, heat_source: 3}}
        regions:
          bar: {material: wire, box: {y: [0.05, 0.26], z: [0.2, 0.73]}}
          ball: {material: wire, sphere: {center: [0.4, 0.25, 0.5], radius: 0.2}}
          coat: {material: wire, sphere: {center: [0.8, 0.7, 0.5], radius: 0.22}}
          core: {material: none, sphere: {center: [0.8, 0.7, 0.5], radius: 0.17}}
        heat: {source: 1}
        boundaries: {z_min: {T: 0}, core: {T: 1}}
        time: steady
        monitors:
          bar: {flux: T, over: bar}
          ball: {flux: T, over: ball}
          coat: {flux: T, over: coat}
          core: {flux: T, over: core}
          V_bar: {integral: 1, over: bar}
          V_ball: {integral: 1, over: ball}
          V_coat: {integral: 1, over: coat}
        """).monitors
    for name, held in (("bar", 0), ("ball", 0), ("coat", m["core"])):
        assert m[name] == pytest.approx(4 * m[f"V_{name}"] + held, rel=1e-5), name


@pytest.mark.parametrize("change", [
    {"ks": 2e4, "solver.tolerance": 0.1},
    {**BLOWING_ROD, **VARYING_CAPACITY, "time": "{end: 0.04, step: 0.01}"}])
def test_same_bits_on_any_ranks_and_across_a_resume(buran, change):
    assert_same_bits(buran, BODIES, change, pause=3, before="1x2", after="3t")

"""The Z-scheme, and the splitting round it."""

import math

import numpy as np
import pytest

from manufactured import assert_second_order, orders_in_space, orders_in_time
from test_order_transport import convection
from run_cases import assert_same_bits

LIMITERS = ["z_minmod", "z_superbee", "z_van_leer", "z_root"]
slow = pytest.mark.slow

# Cells of a swirl that turns back, between walls. Each line has both signs of the velocity.
SWIRL = """
    parameters: {n: 24, courant: 1}
    grid:
      x: {from: 0, to: 1, cells: n, stretch: 3}
      y: {from: 0, to: 1, cells: n + 11, stretch: 2, cluster: min}
    flow: {stream_function: sin(2*pi*x)*sin(pi*y)*cos(pi*t)/(2*pi)}
    scalars:
      C: {initial: "1 + (abs(x - 0.4) < 0.2 && y < 0.6)", convection: z_van_leer}
    time: {end: 1, step: courant/n}
    output: {monitors_every: 1}
    monitors: {least: {min: C}, most: {max: C}, amount: {integral: C}}
"""

# Each component is free of its own coordinate, so there is no divergence.
TUMBLE = """
    parameters: {n: 12, courant: 1}
    grid:
      x: {from: 0, to: 1, cells: n + 23, periodic: true}
      y: {from: 0, to: 1, cells: n, periodic: true, stretch: 2}
      z: {from: 0, to: 1, cells: n - 1, periodic: true}
    flow: {prescribed: [sin(2*pi*y) + 0.3, cos(2*pi*z), sin(2*pi*x)*cos(t)]}
    scalars:
      C: {initial: 1 + (noise() > 0), convection: z_van_leer}
    time: {end: 1, step: courant/n}
    output: {monitors_every: 1}
    monitors: {least: {min: C}, most: {max: C}, amount: {integral: C}}
"""

LINE = """
    parameters: {n: 40, courant: 0.5, speed: 1}
    grid: {x: {from: 0, to: 1, cells: n, periodic: true}}
    flow: {prescribed: [speed]}
    scalars:
      C: {initial: sin(2*pi*x), convection: z_van_leer}
    time: {end: 0.5, step: courant/n}
    monitors: {error: {mean: abs(C - sin(2*pi*(x - speed*t)))}}
"""


@pytest.mark.parametrize("limiter, error", [
    pytest.param("z_minmod", 0.528, marks=slow), ("z_superbee", 0.203),
    pytest.param("z_van_leer", 0.360, marks=slow), pytest.param("z_root", 0.395, marks=slow)])
def test_pyramid_matches_an_independent_program(buran, inputs, limiter, error):
    result = buran.run(inputs / "rotating_pyramid.yaml",
                       set={"scalars.C.convection": limiter, "checkpoint": "none"})
    assert result.monitors["error"] == pytest.approx(error, rel=0.03)


@pytest.mark.parametrize("case", [SWIRL, TUMBLE], ids=["swirl", "tumble"])
@pytest.mark.parametrize("limiter, courant", [
    ("z_minmod", 0.3), ("z_superbee", 0.9), ("z_superbee", 4), ("z_van_leer", 2), ("z_root", 12)])
def test_mass_and_bounds_hold_at_any_step(buran, case, limiter, courant):
    history = buran.run(case, set={"scalars.C.convection": limiter, "courant": courant}).history
    assert history["least"].min() > 1 - 1e-12 and history["most"].max() < 2 + 1e-12
    assert np.ptp(history["amount"]) < 1e-12


@pytest.mark.parametrize("speed, courant", [(1, 0.5), (-1, 2.5)])
def test_wave_crosses_a_seam_at_second_order(buran, speed, courant):
    case = LINE.replace("0.5, speed: 1", f"{courant}, speed: {speed}")
    assert_second_order(orders_in_space(buran, case, 320))


def test_flow_that_compresses_and_changes_sign(buran):
    # Along a path, tan(pi x) grows as exp(t), and the field times the velocity is constant.
    case = """
        parameters: {n: 8}
        grid: {x: {from: 0.2, to: 1.2, cells: n, periodic: true}}
        flow: {prescribed: [sin(2*pi*x)/(2*pi)]}
        scalars: {C: {initial: 1, convection: z_van_leer}}
        time: {end: 1, step: 4/n}
        monitors:
          error: {mean: abs(C - 1/(exp(t)*cos(pi*x)^2 + exp(-t)*sin(pi*x)^2))}
    """
    assert_second_order(orders_in_space(buran, case, 128))


@pytest.mark.parametrize("velocity, side", [(1, "x_min"), (-1, "x_max")])
def test_inflow_brings_in_what_it_should(buran, velocity, side):
    case = f"""
        grid: {{x: {{from: 0, to: 1, cells: 50, stretch: 2}}}}
        flow: {{prescribed: [{velocity}]}}
        scalars: {{C: {{convection: z_superbee}}}}
        boundaries: {{{side}: {{C: {{inflow: 1 + t}}}}}}
        time: {{end: 0.5}}
        monitors: {{amount: {{integral: C}}, entering: {{flux: C, over: {side}}}}}
    """
    assert buran.run(case).monitors == pytest.approx({"amount": 0.625, "entering": 1.5}, abs=1e-12)


@pytest.mark.parametrize("axes, cells, scheme", [
    ("xy", 16, "implicit"), pytest.param("xyz", 12, "auto", marks=slow)])
def test_order_with_diffusion_sources_and_boundaries(buran, axes, cells, scheme):
    case = convection(axes, f"{{end: 0.125, step: 0.0625/n, scheme: {scheme}}}", "z_van_leer")
    assert orders_in_space(buran, case, cells)["error"] > 1.8


def test_given_values_do_not_lower_the_order(buran):
    exact = "exp(-0.98*t)*sin(7*(x - t))"
    case = f"""
        parameters: {{n: 8}}
        grid: {{x: {{from: 0, to: 1, cells: n}}}}
        flow: {{prescribed: [1]}}
        scalars: {{C: {{initial: sin(7*x), diffusivity: 0.02, convection: z_van_leer}}}}
        boundaries: {{x_min: {{C: {exact}}}, x_max: {{C: {exact}}}}}
        time: {{end: 0.5, step: 0.5/n}}
        monitors: {{error: {{rms: C - {exact}}}}}
    """
    assert_second_order(orders_in_space(buran, case, 64))


@pytest.mark.parametrize("diffusivity", [1e-3, 1e-2])
def test_front_between_given_values_keeps_its_bounds(buran, diffusivity):
    case = f"""
        grid: {{x: {{from: 0, to: 1, cells: 40}}}}
        flow: {{prescribed: [1]}}
        scalars: {{C: {{diffusivity: {diffusivity}, convection: z_superbee}}}}
        boundaries: {{x_min: {{C: 1}}, x_max: {{C: 0}}}}
        time: {{end: 2, cfl: 1}}
        output: {{monitors_every: 1}}
        monitors: {{least: {{min: C}}, most: {{max: C}}}}
    """
    history = buran.run(case).history
    assert history["least"].min() > -1e-12 and history["most"].max() < 1 + 1e-12


@pytest.mark.parametrize("scheme", ["z_van_leer", "cabaret"])
def test_drift_against_a_wall_keeps_its_equilibrium(buran, scheme):
    exact = "4*exp(-4*x)/(1 - exp(-4))"
    case = f"""
        parameters: {{n: 8}}
        grid: {{x: {{from: 0, to: 1, cells: n}}}}
        scalars: {{C: {{initial: {exact}, diffusivity: 0.25, drift: [-1], convection: {scheme}}}}}
        time: {{end: 0.5, step: 0.5/n}}
        solver: {{tolerance: 1e-12}}
        monitors: {{amount: {{integral: C}}, error: {{rms: C - {exact}}}}}
    """
    coarse, fine = (buran.run(case, set={"n": n}) for n in (32, 128))
    assert np.ptp(fine.history["amount"]) < 1e-9
    assert fine.monitors["error"] < coarse.monitors["error"] / 4


def test_radial_flow_about_an_axis(buran):
    # A stagnation flow, along whose paths x*exp(2t) and y*exp(-t) are constant.
    exact = "sin(x*exp(2*t)/2 + 0.2)*cos(y*exp(-t))"
    case = f"""
        parameters: {{n: 8}}
        grid:
          x: {{from: 0, to: 1, cells: n}}
          y: {{from: 0, to: 1, cells: n}}
          coordinates: axisymmetric
        flow: {{prescribed: [-2*x, y, 0]}}
        scalars: {{C: {{initial: {exact}, convection: z_van_leer}}}}
        boundaries: {{x_max: {{C: {exact}}}}}
        time: {{end: 0.25, step: 0.25/n}}
        monitors: {{error: {{mean: abs(C - {exact})}}}}
    """
    assert orders_in_space(buran, case, 32)["error"] > 1.8


@pytest.mark.parametrize("scheme", ["explicit", "implicit", "weighted, weight: 0.5"])
def test_coupling_with_an_ordinary_scheme_is_second_order(buran, scheme):
    case = f"""
        parameters: {{n: 8}}
        grid: {{x: {{from: 0, to: 1, cells: n, periodic: true}}}}
        flow: {{prescribed: [1]}}
        materials: {{fluid: {{conductivity: 0.002, density: 2}}}}
        heat: {{initial: sin(2*pi*x), source: -6*B, convection: z_van_leer}}
        scalars: {{B: {{diffusivity: 0.001, source: 3*T, convection: central}}}}
        time: {{end: 0.25, step: 0.5/n, scheme: {scheme}}}
        solver: {{tolerance: 1e-11}}
        monitors:
          own: {{mean: abs(T - exp(-0.004*pi^2*t)*cos(3*t)*sin(2*pi*(x - t)))}}
          other: {{mean: abs(B - exp(-0.004*pi^2*t)*sin(3*t)*sin(2*pi*(x - t)))}}
    """
    assert_second_order(orders_in_space(buran, case, 128))


def test_stiff_diffusion_is_damped_at_second_order(buran):
    stiff = buran.run(LINE, set={"scalars.C.diffusivity": 1e3, "scalars.C.initial": "noise()",
                                 "time.end": 0.025}).fields()["C"]
    assert np.ptp(stiff) < 1e-6
    still = LINE.replace("speed: 1", "speed: 0").replace("z_van_leer", "z_root, diffusivity: 0.1")
    assert_second_order(orders_in_time(buran, still, 0.125, ["C"]))


def test_solved_flow_carries_the_field(buran):
    case = """
        grid:
          x: {from: 0, to: 1, cells: 64, periodic: true}
          y: {from: 0, to: 1, cells: 4, periodic: true}
        materials: {fluid: {viscosity: 0.01}}
        flow: {initial: [0, 0], force: [1, 0]}
        scalars: {C: {initial: sin(2*pi*x), convection: z_van_leer}}
        time: {end: 1, step: 0.01}
        monitors: {phase: {mean: C*cos(2*pi*x)}, size: {mean: C*sin(2*pi*x)}}
    """
    monitors = buran.run(case).monitors
    assert math.atan2(monitors["phase"], -monitors["size"]) == pytest.approx(0, abs=0.02)


OPEN = {"grid.x.periodic": "false", "boundaries.x_min.C": "1 + y", "scalars.C.diffusivity": 0.01,
        "grid.z.periodic": "false", "scalars.C.drift": "[0, 0, -0.1]",
        "flow.prescribed": "[sin(2*pi*y) + x/2, cos(2*pi*y), sin(pi*z)*sin(2*pi*x)*cos(t)]"}


@pytest.mark.parametrize("changes", [{}, OPEN], ids=["periodic", "open"])
@pytest.mark.parametrize("split", [
    "2x1x1", pytest.param("1x3x1", marks=slow), pytest.param("2x1x2", marks=slow)])
def test_same_bits_on_any_decomposition_and_across_a_pause(buran, changes, split):
    assert_same_bits(buran, TUMBLE, {**changes, "time.end": 0.5}, pause=3, before=split)


@slow
def test_same_bits_where_a_seam_is_approached_from_another_rank(buran):
    changes = {"n": 250, "courant": 6, "speed": -1, "scalars.C.initial": "noise()"}
    assert buran.run(LINE, set=changes, ranks=3).checksum == buran.run(LINE, set=changes).checksum


def test_velocity_that_follows_the_field_is_second_order(buran):
    # Burgers' equation, with a solution that stays straight.
    case = """
        parameters: {n: 8}
        grid: {x: {from: 1, to: 2, cells: n}}
        scalars: {C: {initial: x, drift: [C/2], convection: z_van_leer}}
        boundaries: {x_min: {C: x/(1 + t)}, x_max: {C: x/(1 + t)}}
        time: {end: 0.5, step: 0.5/n}
        monitors: {error: {mean: abs(C - x/(1 + t))}}
    """
    assert_second_order(orders_in_space(buran, case, 64))


@pytest.mark.parametrize("changes, words", [
    ({"time": "steady"}, "steady"),
    ({"regions.gap": "{where: x < 0.2, material: none}"}, "hole"),
    ({"flow": "{convection: z_root}", "materials.fluid.viscosity": 1}, "momentum")])
def test_refusals_name_the_scheme(buran, changes, words):
    message = buran.check(LINE.replace("z_van_leer", "z_root"), set=changes, status=2).stderr
    assert "z_root" in message and words in message

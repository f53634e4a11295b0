"""Observed orders of the Navier-Stokes solvers, and flows whose solution is exact."""

import math

import pytest

from manufactured import (Waves, assert_second_order, orders_in_space, orders_in_time,
                          stretched_grid, unused, vector, wave)

DENSITY, VISCOSITY = 1.5, 0.075
PULSE = (3.0, 0.7)
PRESSURE = wave(0.8, x=(math.pi, math.pi / 2), y=(2.0, 0.3), z=(1.1, 0.5), t=(2.0, 1.0))


def curl(axes, steady, first, second):
    """A velocity without divergence, from two stream functions."""
    first, second = (stream.without(unused(axes, steady)) for stream in (first, second))
    if len(axes) == 2:
        return [first.d("y"), -1 * first.d("x")]
    return [first.d("y"), second.d("z") - first.d("x"), -1 * second.d("y")]


def manufactured(axes, time, velocity, pressure, boundaries, periodic="", convection="central"):
    """`pressure` has a mean of zero unless a boundary fixes it."""
    def force(axis, component):
        carried = " + ".join(f"{speed}*{component.d(a)}" for speed, a in zip(velocity, axes))
        linear = DENSITY * component.d("t") + pressure.d(axis) - VISCOSITY * component.laplacian()
        return f"{linear} + {DENSITY}*({carried})"

    error = " + ".join(f"({name} - {exact})^2" for name, exact in zip("uvw", velocity))
    return f"""
        parameters: {{n: 8}}
        grid: {stretched_grid(axes, periodic)}
        materials:
          fluid: {{density: {DENSITY}, viscosity: {VISCOSITY}}}
        flow:
          initial: {vector([0] * len(axes) if time == "steady" else velocity)}
          force: {vector(map(force, axes, velocity))}
          convection: {convection}
        boundaries: {{{", ".join(f"{side}: {{{rule}}}" for side, rule in boundaries.items())}}}
        time: {time}
        solver: {{tolerance: 1e-10}}
        monitors:
          velocity_error: {{rms: sqrt({error})}}
          pressure_error: {{rms: p - {pressure}}}
    """


def moving_walls(axes, time, convection="central"):
    """Fluid enters, leaves and slides along every side."""
    steady = time == "steady"
    velocity = curl(axes, steady, wave(0.5, x=(2.0, 0.3), y=(2.0, 0.5), z=(1.2, 0.8), t=PULSE),
                    wave(0.3, x=(1.4, 0.6), y=(1.8, 0.2), z=(1.8, 0.9), t=PULSE))
    sides = {f"{a}_{end}": f"velocity: {vector(velocity)}" for a in axes for end in ("min", "max")}
    return manufactured(axes, time, velocity, PRESSURE.without(unused(axes, steady)), sides,
                        convection=convection)


def sheared_layer(axes, time):
    """Periodic in x, between a slip wall and a given stress; in 3D also between slip walls."""
    steady, across, flat = time == "steady", (math.pi, 0.0), (math.pi, math.pi / 2)
    along = (2 * math.pi, 0.4)
    velocity = curl(axes, steady, wave(0.1, x=along, y=across, z=flat, t=PULSE),
                    wave(0.1, x=along, y=across, z=across, t=PULSE))
    shear = wave(0.5, y=(1.3, math.pi / 2), t=PULSE).without(unused(axes, steady))
    velocity[0] += shear
    stress = [VISCOSITY * shear.d("y"), 0, 0][:len(axes)]
    sides = {"y_min": "slip: true", "y_max": f"stress: {vector(stress)}"}
    if steady:  # or any uniform stream could be added
        sides["y_min"] = f"velocity: {vector(velocity)}"
    if "z" in axes:
        sides.update(z_min="slip: true", z_max="slip: true")
    pressure = wave(0.3, x=along, y=(2.0, 0.3), t=PULSE).without(unused(axes, steady))
    return manufactured(axes, time, velocity, pressure, sides, periodic="x")


def open_ends(axes, time):
    """A pulsing stream between two given pressures."""
    absent = unused(axes, time == "steady")
    velocity = [wave(1, y=(math.pi, 0.0), z=(math.pi, 0.0), t=PULSE).without(absent)]
    velocity += [Waves()] * (len(axes) - 1)
    pressure = wave(0.8, x=(1.5, 1.2), t=(2.0, 1.0)).without(absent)
    sides = {side: f"pressure: {pressure}" for side in ("x_min", "x_max")}
    return manufactured(axes, time, velocity, pressure, sides)


FLOWS = [moving_walls, sheared_layer, open_ends]
TIMES = ["steady", "{end: 0.125, step: 0.5/n^2, scheme: explicit}",
         "{end: 0.125, step: 0.125/n, scheme: implicit}"]


@pytest.mark.parametrize("flow", FLOWS)
@pytest.mark.parametrize("time", TIMES)
@pytest.mark.parametrize("axes, cells",
                         [("xy", 24), pytest.param("xyz", 16, marks=pytest.mark.slow)])
def test_flow_in_space(buran, flow, time, axes, cells):
    assert_second_order(orders_in_space(buran, flow(axes, time), cells))


@pytest.mark.parametrize("convection", ["linear_upwind", "quick"])
def test_upwind_biased_momentum_in_space(buran, convection):
    assert_second_order(orders_in_space(buran, moving_walls("xy", "steady", convection), 24))


@pytest.mark.parametrize("flow", FLOWS)
@pytest.mark.parametrize("scheme", ["explicit", "implicit"])
@pytest.mark.parametrize("axes", ["xy", "xyz"])
def test_flow_in_time(buran, flow, scheme, axes):
    case = flow(axes, f"{{end: 0.25, scheme: {scheme}}}")
    assert_second_order(orders_in_time(buran, case, 1 / 128, ["velocity"]))


@pytest.mark.parametrize("scheme", ["explicit", "implicit"])
def test_buoyant_flow_in_time(buran, scheme):
    case = f"""
        parameters: {{n: 12}}
        grid: {stretched_grid("xy")}
        materials:
          fluid: {{viscosity: 0.02, conductivity: 0.03, expansion: 1}}
        flow: {{gravity: [0, -10], reference_temperature: 0}}
        heat: {{initial: cos(pi*x), convection: central}}
        boundaries:
          x_min: {{T: cos(3*t)}}
        time: {{end: 0.5, scheme: {scheme}}}
        solver: {{tolerance: 1e-11}}
    """
    assert_second_order(orders_in_time(buran, case, 1 / 128, ["velocity", "T"]))


def test_decaying_vortices_with_the_automatic_step(buran):
    case = """
        parameters: {n: 8, nu: 0.05}
        grid:
          x: {from: 0, to: 2*pi, cells: n, periodic: true}
          y: {from: 0, to: 2*pi, cells: n, periodic: true}
        materials:
          fluid: {viscosity: nu}
        flow: {initial: [1 + sin(x)*cos(y), -cos(x)*sin(y)]}
        time: {end: 1}
        monitors:
          u_error: {rms: u - 1 - exp(-2*nu*t)*sin(x - t)*cos(y)}
          p_error: {rms: p - exp(-4*nu*t)*(cos(2*(x - t)) + cos(2*y))/4}
    """
    assert_second_order(orders_in_space(buran, case, 32))


@pytest.mark.parametrize("time", ["steady", "{end: 8}"])
def test_pressure_drives_poiseuille_flow(buran, time):
    case = f"""
        parameters: {{n: 8, mu: 0.5, drop: 3, L: 2, rho: 2}}
        grid:
          x: {{from: 0, to: L, cells: 6, stretch: 2}}
          y: {{from: 0, to: 1, cells: n, stretch: 2}}
        materials:
          fluid: {{density: rho, viscosity: mu}}
        flow: {{initial: [0, 0]}}
        boundaries:
          x_min: {{pressure: 100 + drop}}
          x_max: {{pressure: 100}}
        time: {time}
        monitors:
          u_error: {{rms: u - drop/(2*mu*L)*y*(1 - y)}}
          mass: {{flux: mass, over: x_min}}
          p_error: {{rms: p - 100 - drop*(1 - x/L)}}
          lower: {{force: x, over: y_min}}
          upper: {{force: x, over: y_max}}
    """
    coarse, fine = (buran.run(case, set={"n": n}).monitors for n in (16, 32))
    exact_mass = 2 * 3 / (12 * 0.5 * 2)
    assert_second_order({
        "u": math.log2(coarse["u_error"] / fine["u_error"]),
        "mass": math.log2((coarse["mass"] - exact_mass) / (fine["mass"] - exact_mass))})
    assert fine["p_error"] < 1e-5
    assert fine["lower"] + fine["upper"] == pytest.approx(3, rel=1e-5)

"""Observed orders of heat and scalars, on stretched grids with boundary values that change."""

import math

import pytest

from manufactured import (assert_second_order, orders_in_space, orders_in_time, stretched_grid,
                          unused, vector, wave)

SECOND_ORDER_SCHEMES = ["central", "linear_upwind", "quick", "smart", "minmod", "superbee",
                        "van_leer"]
SMOOTH = wave(1, x=(2.1, 0.4), y=(1.7, 0.9), z=(1.3, 0.6), t=(3.0, 0.7))

# Limiters are first order at an extremum, and this has none along any axis.
MONOTONE = wave(1, x=(1.1, 0.2), y=(0.9, 0.4), z=(0.8, 0.5), t=(3.0, 0.7))


def conditions(name, exact, diffusivity, axes):
    """Every kind of boundary, each one satisfied by the exact solution."""
    def inward(side):
        return f"{'' if side.endswith('max') else '-'}{diffusivity}*{exact.d(side[0])}"

    kinds = {
        "x_min": f"{exact}",
        "x_max": f"{{flux: {inward('x_max')}}}",
        "y_min": f"{exact}",
        "y_max": f"{{transfer: 2 + x, ambient: {exact} + ({inward('y_max')})/(2 + x)}}",
        "z_min": f"{exact}",
        "z_max": f"{{transfer: 3, ambient: 1, flux: {inward('z_max')} - 3*(1 - {exact})}}",
    }
    return "{" + ", ".join(f"{side}: {{{name}: {kind}}}" for side, kind in kinds.items()
                           if side[0] in axes) + "}"


def conduction(axes, time, nonlinear=False):
    exact = SMOOTH.without(unused(axes, time == "steady"))
    law = "0.1*(1 + x/2 + {0}^2/2)" if nonlinear else "0.1*(1 + x/2)"
    k = law.format(exact)
    spreading = f"{k}*{exact.laplacian()} + 0.05*{exact.d('x')}"
    if nonlinear:
        spreading += f" + 0.1*{exact}*({' + '.join(f'{exact.d(a)}^2' for a in axes)})"
    return f"""
        parameters: {{n: 8}}
        grid: {stretched_grid(axes)}
        materials:
          solid: {{density: 2, heat_capacity: 0.75, conductivity: {law.format("T")}}}
        heat:
          initial: {0 if time == "steady" else exact}
          source: 1.5*{exact.d("t")} - ({spreading}) + 0.5*({exact} - T)
        boundaries: {conditions("T", exact, k, axes)}
        time: {time}
        solver: {{tolerance: 1e-11}}
        monitors:
          error: {{rms: T - {exact}}}
    """


def convection(axes, time, scheme, exact=MONOTONE):
    exact = exact.without(unused(axes, time == "steady"))
    pulse = "1" if time == "steady" else "(1 + sin(4*t)/3)"
    wind = [f"{pulse}*(1 + y/2)", f"{pulse}*(0.7 - x/3)", f"{pulse}*(0.4 + x*y/4)"][:len(axes)]
    carried = " + ".join(f"{speed}*{exact.d(a)}" for speed, a in zip(wind, axes))
    return f"""
        parameters: {{n: 8}}
        grid: {stretched_grid(axes)}
        flow: {{prescribed: {vector(wind)}}}
        scalars:
          C:
            initial: {0 if time == "steady" else exact}
            diffusivity: 0.05
            source: {exact.d("t")} + {carried} - 0.05*{exact.laplacian()}
            convection: {scheme}
        boundaries: {conditions("C", exact, 0.05, axes)}
        time: {time}
        solver: {{tolerance: 1e-11}}
        monitors:
          error: {{rms: C - {exact}}}
    """


@pytest.mark.parametrize("axes, cells", [("x", 32), ("xy", 32), ("xyz", 16)])
@pytest.mark.parametrize("time", ["steady", "{end: 0.25, step: 0.25/n, scheme: implicit}"])
@pytest.mark.parametrize("nonlinear", [False, True])
def test_conduction_in_space(buran, axes, cells, time, nonlinear):
    assert_second_order(orders_in_space(buran, conduction(axes, time, nonlinear), cells))


def test_explicit_conduction_in_space(buran):
    case = conduction("xy", "{end: 0.125, step: 1/n^2, scheme: explicit}")
    assert_second_order(orders_in_space(buran, case, 16))


@pytest.mark.parametrize("axes", ["xy", "xyz"])
@pytest.mark.parametrize("scheme", ["implicit", "weighted, weight: 0.5"])
@pytest.mark.parametrize("nonlinear", [False, True])
def test_conduction_in_time(buran, axes, scheme, nonlinear):
    case = conduction(axes, f"{{end: 0.5, scheme: {scheme}}}", nonlinear)
    assert_second_order(orders_in_time(buran, case, 1 / 64, ["T"]))


@pytest.mark.parametrize("scheme", ["explicit", "weighted, weight: 1"])
def test_euler_steps_are_first_order(buran, scheme):
    case = conduction("xy", f"{{end: 0.5, scheme: {scheme}}}")
    assert orders_in_time(buran, case, 1 / 128, ["T"])["T"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("scheme", SECOND_ORDER_SCHEMES)
@pytest.mark.parametrize("time", ["steady", "{end: 0.125, step: 0.0625/n}"])
def test_convection_in_space(buran, scheme, time):
    assert_second_order(orders_in_space(buran, convection("xy", time, scheme), 32))


@pytest.mark.parametrize("scheme", ["central", "van_leer"])
@pytest.mark.parametrize("time", ["steady", "{end: 0.125, step: 0.125/n}"])
def test_convection_in_space_in_3d(buran, scheme, time):
    assert_second_order(orders_in_space(buran, convection("xyz", time, scheme), 16))


def test_upwind_is_first_order(buran):
    orders = orders_in_space(buran, convection("xy", "steady", "upwind"), 32)
    assert orders["error"] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("axes", ["xy", "xyz"])
@pytest.mark.parametrize("convection_scheme", ["central", "van_leer"])
@pytest.mark.parametrize("scheme", ["auto", "explicit", "implicit", "weighted, weight: 0.5"])
def test_convection_in_time(buran, axes, convection_scheme, scheme):
    case = convection(axes, f"{{end: 0.25, scheme: {scheme}}}", convection_scheme)
    assert_second_order(orders_in_time(buran, case, 1 / 128, ["C"]))


@pytest.mark.parametrize("scheme", ["central", "linear_upwind", "quick"])
def test_wave_crosses_stretched_periodic_seams(buran, scheme):
    decay = 0.01 * 2 * (2 * math.pi) ** 2
    case = f"""
        parameters: {{n: 8}}
        grid:
          x: {{from: 0, to: 1, cells: n, stretch: 2, periodic: true}}
          y: {{from: 0, to: 1, cells: n, stretch: 1.5, periodic: true}}
        flow: {{prescribed: [1, -0.5]}}
        scalars:
          C: {{initial: sin(2*pi*x)*cos(2*pi*y), diffusivity: 0.01, convection: {scheme}}}
        time: {{end: 0.5, cfl: 0.4}}
        monitors:
          error: {{rms: C - exp(-{decay}*t)*sin(2*pi*(x - t))*cos(2*pi*(y + t/2))}}
    """
    assert_second_order(orders_in_space(buran, case, 32))

"""CABARET and the bicompact scheme."""

import numpy as np
import pytest

from manufactured import (assert_second_order, orders_in_space, stretched_grid, unused, vector,
                          wave)
from run_cases import assert_same_bits

both_schemes = pytest.mark.parametrize("scheme", ["cabaret", "bicompact"])

# Clipping is first order at an extremum, and this has none along any axis.
MONOTONE = wave(1, x=(1.1, 0.2), y=(0.9, 0.4), z=(0.8, 0.5), t=(1.5, 0.7))


def manufactured(scheme, axes, sign, diffusivity):
    """A wind that varies in space and time, and diverges."""
    exact = MONOTONE.without(unused(axes, False))
    pulse = f"{sign}*(1 + sin(4*t)/3)"
    shear = " + y/2" if "y" in axes else ""
    wind = [f"{pulse}*(1 + x/3{shear})", f"-{pulse}*(0.7 - x/3)", f"{pulse}*(0.4 + x*y/4)"]
    carried = " + ".join(f"{speed}*{exact.d(a)}" for speed, a in zip(wind, axes))
    sides = ", ".join(f"{a}_{end}: {{C: {exact}}}" for a in axes for end in ("min", "max"))
    return f"""
        parameters: {{n: 8}}
        grid: {stretched_grid(axes)}
        flow: {{prescribed: {vector(wind[:len(axes)])}}}
        scalars:
          C:
            initial: {exact}
            diffusivity: {diffusivity}
            source: {exact.d("t")} + {carried} + {pulse}*C/3 - {diffusivity}*{exact.laplacian()}
            convection: {scheme}
        boundaries: {{{sides}}}
        time: {{end: 0.25, step: 0.125/n}}
        monitors:
          error: {{rms: C - {exact}}}
    """


def stirred(scheme, axes, initial, cells=14):
    """Eddies that reverse, free of divergence on the grid, between walls and periodic ends."""
    grid = {"x": f"{{from: 0, to: 1, cells: {cells}, periodic: true}}",
            "y": f"{{from: 0, to: 1, cells: {cells - 1}, stretch: 2}}",
            "z": "{from: 0, to: 1, cells: 7, periodic: true}"}
    flow = {"x": "{prescribed: [cos(2*t)]}",
            "xy": "{stream_function: cos(2*t)*(0.3*y + 0.3*sin(2*pi*x)*sin(pi*y))}",
            "xyz": "{prescribed: [cos(2*t)*sin(2*pi*z) + y, 0, cos(2*pi*x) - 0.4]}"}
    return f"""
        grid: {{{", ".join(f"{a}: {grid[a]}" for a in axes)}}}
        flow: {flow[axes]}
        scalars:
          C: {{initial: {initial}, convection: {scheme}}}
        time: {{end: 1.5, cfl: 1}}
        monitors:
          amount: {{integral: C}}
          least: {{min: C}}
          most: {{max: C}}
        output: {{monitors_every: 1}}
    """


def oblique(scheme):
    """A patch of dye enters a box askew, spreads and decays."""
    return f"""
        grid:
          x: {{from: 0, to: 1, cells: 9, stretch: 2}}
          y: {{from: 0, to: 1, cells: 8}}
          z: {{from: 0, to: 1, cells: 7, periodic: true}}
        flow: {{prescribed: [cos(4*t) + y/2, x - 0.6, -0.5]}}
        scalars:
          C: {{initial: x*y*z, diffusivity: 0.002, source: -C^2, convection: {scheme}}}
        boundaries:
          patch: {{side: x_min, where: y < 0.6, C: 1 + t*z}}
          x_max: {{C: {{inflow: 0.5}}}}
          y_max: {{C: 0}}
        time: {{end: 0.8, step: 0.05}}
    """


@both_schemes
@pytest.mark.parametrize("axes, cells, sign", [
    ("x", 32, 1), ("x", 32, -1), ("xy", 24, 1),
    pytest.param("xy", 24, -1, marks=pytest.mark.slow),
    pytest.param("xyz", 16, -1, marks=pytest.mark.slow)])
def test_order_with_inflow_and_sources(buran, scheme, axes, cells, sign):
    assert_second_order(orders_in_space(buran, manufactured(scheme, axes, sign, 0), cells))


@both_schemes
@pytest.mark.parametrize("axes", ["x", "xy", "xyz"])
def test_mass_is_conserved(buran, scheme, axes):
    block = "*".join(f"(abs({a} - 0.4) < 0.25)" for a in axes)
    history = buran.run(stirred(scheme, axes, block)).history
    np.testing.assert_allclose(history["amount"], history["amount"][0], rtol=1e-13)
    if scheme == "cabaret":
        assert np.diff(history["least"]).min() > -1e-14
        assert np.diff(history["most"]).max() < 1e-14


@both_schemes
@pytest.mark.parametrize("axes", ["xy", "xyz"])
def test_a_uniform_field_stays_uniform(buran, scheme, axes):
    np.testing.assert_allclose(buran.run(stirred(scheme, axes, 3)).fields()["C"], 3, rtol=1e-13)


@both_schemes
@pytest.mark.parametrize("axes, cells, diffusivity", [
    ("x", 128, 0.05), pytest.param("xy", 24, 0.002, marks=pytest.mark.slow)])
def test_order_with_diffusion_through_the_sides(buran, scheme, axes, cells, diffusivity):
    assert_second_order(orders_in_space(buran, manufactured(scheme, axes, 1, diffusivity), cells))


@both_schemes
def test_order_in_a_layer_between_the_extreme_values(buran, scheme):
    exact = "(exp(10*x) - 1)/(exp(10) - 1)"
    assert_second_order(orders_in_space(buran, f"""
        parameters: {{n: 8}}
        grid: {stretched_grid("x")}
        flow: {{prescribed: [1]}}
        scalars:
          C: {{initial: {exact}, diffusivity: 0.1, convection: {scheme}}}
        boundaries: {{x_min: {{C: 0}}, x_max: {{C: 1}}}}
        time: {{end: 0.5, step: 0.25/n}}
        monitors:
          error: {{rms: C - {exact}}}
    """, 64))


@pytest.mark.parametrize("diffusivity", [0.002, 0.05, 2])
def test_cabaret_keeps_its_bounds_with_diffusion(buran, diffusivity):
    history = buran.run(f"""
        grid: {{x: {{from: 0, to: 1, cells: 20}}}}
        flow: {{prescribed: [1]}}
        scalars:
          C: {{diffusivity: {diffusivity}, convection: cabaret}}
        boundaries: {{x_min: {{C: 1}}, x_max: {{C: 0}}}}
        time: {{end: 1.5, step: 0.05}}
        monitors: {{least: {{min: C}}, most: {{max: C}}}}
        output: {{monitors_every: 1}}
    """).history
    assert history["least"].min() > -1e-14 and history["most"].max() < 1 + 1e-14


@both_schemes
def test_order_of_a_wave_that_spreads_and_decays(buran, scheme):
    exact = "sin(2*pi*(x + t))*exp(-0.04*pi^2*t - t)"
    assert_second_order(orders_in_space(buran, f"""
        parameters: {{n: 8}}
        grid: {{x: {{from: 0, to: 1, cells: n, periodic: true, stretch: 2}}}}
        flow: {{prescribed: [-1]}}
        scalars:
          C: {{initial: {exact}, diffusivity: 0.01, source: -C, convection: {scheme}}}
        time: {{end: 0.5, step: 0.25/n}}
        monitors:
          error: {{rms: C - {exact}}}
    """, 64))


@both_schemes
def test_order_in_an_axisymmetric_jet_against_a_wall(buran, scheme):
    exact = "exp(x*exp(2*t) + y^2*exp(-2*t))"
    assert_second_order(orders_in_space(buran, f"""
        parameters: {{n: 8}}
        grid:
          coordinates: axisymmetric
          x: {{from: 0, to: 1, cells: n}}
          y: {{from: 0, to: 1, cells: n}}
        flow: {{prescribed: [-2*x, y]}}
        scalars:
          C: {{initial: {exact}, convection: {scheme}}}
        boundaries:
          x_max: {{C: {exact}}}
        time: {{end: 0.25, step: 0.25/n}}
        monitors:
          error: {{rms: C - {exact}}}
    """, 24))


@both_schemes
@pytest.mark.parametrize("courant", [1, 3])
def test_whole_courant_numbers_shift_the_cells_exactly(buran, scheme, courant):
    result = buran.run(f"""
        grid: {{x: {{from: 0, to: 20, cells: 20, periodic: true}}}}
        flow: {{prescribed: [-1]}}
        scalars:
          C: {{initial: noise(), convection: {scheme}}}
        time: {{end: 6, step: {courant}}}
        output: {{every: 6}}
    """)
    np.testing.assert_allclose(result.fields()["C"], np.roll(result.fields(0)["C"], -6), atol=1e-14)


@both_schemes
def test_a_slanting_jet_brings_in_what_is_given(buran, scheme):
    history = buran.run(f"""
        grid:
          x: {{from: 0, to: 4, cells: 40}}
          y: {{from: 0, to: 1, cells: 10, periodic: true}}
        flow: {{prescribed: [-1, 0.8]}}
        scalars:
          C: {{convection: {scheme}}}
        boundaries:
          x_max: {{C: (y < 0.4)*(1 + t)/2}}
        time: {{end: 1}}
        monitors: {{amount: {{integral: C}}, least: {{min: C}}, most: {{max: C}}}}
        output: {{monitors_every: 1}}
    """).history
    assert history["amount"][-1] == pytest.approx(0.3, rel=1e-13)
    if scheme == "cabaret":
        assert history["least"].min() > -1e-15 and history["most"].max() <= 1


@both_schemes
def test_same_bits_on_any_ranks_and_across_a_resume(buran, scheme):
    assert_same_bits(buran, oblique(scheme), pause=7, before="4")

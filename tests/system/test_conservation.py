"""Balances that the discrete equations keep on any grid, however coarse."""

import math

import numpy as np
import pytest

from manufactured import stretched_grid, vector

SCHEMES = ["central", "upwind", "linear_upwind", "quick", "smart", "minmod", "superbee", "van_leer"]
BOUNDED_SCHEMES = ["upwind", "smart", "minmod", "superbee", "van_leer"]


@pytest.mark.parametrize("convection", SCHEMES)
@pytest.mark.parametrize("scheme", ["explicit", "implicit"])
def test_stirring_keeps_the_amount(buran, convection, scheme):
    amount = buran.run(f"""
        parameters: {{n: 17}}
        grid: {stretched_grid("xy")}
        flow: {{stream_function: sin(pi*x)*sin(pi*y)*cos(t)/pi}}
        scalars:
          C: {{initial: 1 + x + noise()/2, diffusivity: 0.002*(1 + y), convection: {convection}}}
        time: {{end: 0.5, scheme: {scheme}}}
        solver: {{tolerance: 1e-11}}
        monitors:
          amount: {{integral: C}}
    """).history["amount"]
    assert np.ptp(amount) < 1e-9


@pytest.mark.parametrize("axes", ["x", "xy", "xyz"])
@pytest.mark.parametrize("scheme", ["explicit", "implicit", "weighted, weight: 0.7"])
def test_heat_grows_by_what_is_put_in(buran, axes, scheme):
    history = buran.run(f"""
        parameters: {{n: 9}}
        grid: {stretched_grid(axes)}
        materials:
          solid: {{density: 2 + x, heat_capacity: 3, conductivity: 0.5 + T^2/10, heat_source: 1}}
        heat: {{initial: 1 + noise()/2, source: 4*x}}
        boundaries:
          x_max: {{T: {{flux: 5}}}}
        time: {{end: 0.25, scheme: {scheme}}}
        solver: {{tolerance: 1e-11}}
        monitors:
          heat: {{integral: 3*(2 + x)*T}}
    """).history
    assert np.ptp(history["heat"] - (1 + 2 + 5) * history["time"]) < 1e-8


@pytest.mark.parametrize("coupling", ["simple", "simplec"])
def test_steady_fluxes_balance(buran, coupling):
    sides = ["x_min", "x_max", "y_min", "y_max"]
    fluxes = ", ".join(f"{subject}_{side}: {{flux: {subject}, over: {side}}}"
                       for subject in ("T", "C", "mass") for side in sides)
    monitors = buran.run(f"""
        parameters: {{n: 21}}
        grid: {stretched_grid("xy")}
        materials:
          fluid: {{density: 2, heat_capacity: 3, viscosity: 0.05, conductivity: 0.2}}
        flow: {{initial: [0, 0]}}
        heat: {{source: 4}}
        scalars:
          C: {{diffusivity: 0.02, source: -C}}
        boundaries:
          inlet: {{side: x_min, where: y > 0.5, flow_rate: 0.25, T: 1, C: 2}}
          x_max: {{pressure: 0, T: {{inflow: 0}}}}
          y_min: {{T: {{transfer: 2, ambient: 5}}}}
        time: steady
        solver: {{tolerance: 1e-10, coupling: {coupling}}}
        monitors: {{decay: {{integral: C}}, {fluxes}}}
    """).monitors
    total = {subject: sum(monitors[f"{subject}_{side}"] for side in sides)
             for subject in ("T", "C", "mass")}
    assert monitors["mass_x_min"] == pytest.approx(0.5, rel=1e-12)
    assert total == pytest.approx({"T": -4, "C": monitors["decay"], "mass": 0}, abs=1e-7)


@pytest.mark.parametrize("axes", ["xy", "xyz"])
@pytest.mark.parametrize("time", ["steady", "{end: 0.3, scheme: explicit}",
                                  "{end: 0.3, scheme: implicit}"])
def test_velocity_has_no_divergence(buran, axes, time):
    divergence = " + ".join(f"d{component}_d{a}" for component, a in zip("uvw", axes))
    history = buran.run(f"""
        parameters: {{n: 11}}
        grid: {stretched_grid(axes)}
        materials:
          fluid: {{viscosity: 0.02}}
        flow: {{initial: {vector(["noise()/4"] * len(axes))}}}
        boundaries:
          y_max: {{velocity: {vector([1, 0, 0.5][:len(axes)])}}}
        time: {time}
        solver: {{tolerance: 1e-10}}
        monitors:
          divergence: {{max: abs({divergence})}}
          gradient: {{max: abs(du_dx)}}
    """).history
    ratios = history["divergence"] / history["gradient"]
    assert np.max(ratios[-1:] if time == "steady" else ratios) < 1e-8


@pytest.mark.parametrize("axes, periodic", [("xy", ""), ("xyz", "x")])
def test_only_the_time_scheme_changes_inviscid_energy(buran, axes, periodic):
    """The energy is that of the faces: a centre's mean square, plus what averaging took off."""
    def loss(step):
        energy = buran.run(case, set={"time.step": step}).history["energy"]
        return abs(energy[-1] / energy[0] - 1)

    cells, grid, squares = 10, [], []
    walls = ", ".join(f"{a}_{end}: {{slip: true}}" for a in axes if a not in periodic
                      for end in ("min", "max"))
    for component, a in zip("uvw", axes):
        width = f"{1 / cells}" if a != "y" else "(0.05 + 0.1*(y > 0.25))"
        squares.append(f"{component}^2 + (d{component}_d{a}*{width}/2)^2")
        grid.append(f"{a}: {{from: 0, to: 1, cells: {cells}, periodic: {a in periodic}}}"
                    if a != "y" else "y: [{from: 0, to: 0.25, cells: 5}, {to: 1, cells: 5}]")
    case = f"""
        grid: {{{", ".join(grid)}}}
        materials:
          fluid: {{viscosity: 0}}
        flow: {{initial: {vector(["noise()"] * len(axes))}, convection: central}}
        boundaries: {{{walls}}}
        time: {{end: 0.25}}
        solver: {{tolerance: 1e-13}}
        monitors:
          energy: {{integral: ({" + ".join(squares)})/2}}
    """
    coarse, fine = loss(1 / 256), loss(1 / 1024)
    assert math.log(coarse / fine, 4) >= 1.9
    assert fine < 1e-5


@pytest.mark.parametrize("convection", BOUNDED_SCHEMES)
@pytest.mark.parametrize("time", ["steady", "{end: 1}", "{end: 1, scheme: implicit}"])
def test_bounded_schemes_make_no_new_extrema(buran, request, convection, time):
    """Sharp fronts at an angle to a stretched grid, with next to no diffusion."""
    if (convection, time) == ("superbee", "steady"):
        request.applymarker(pytest.mark.xfail(reason="the residual stalls near 1e-6"))
    statistic = "" if time == "steady" else ", statistic: {}"
    monitors = buran.run(f"""
        parameters: {{n: 32}}
        grid: {stretched_grid("xy")}
        flow: {{prescribed: [0.3 + y, 1.1 - x]}}
        scalars:
          C:
            initial: abs(x - 0.3) < 0.15 && abs(y - 0.3) < 0.15
            diffusivity: 1e-5
            convection: {convection}
        boundaries:
          x_min: {{C: y > 0.2 && y < 0.6}}
          y_min: {{C: 0}}
        time: {time}
        monitors:
          least: {{min: C{statistic.format("min")}}}
          most: {{max: C{statistic.format("max")}}}
    """).monitors
    assert -1e-6 < monitors["least"] < 0.01
    assert 0.99 < monitors["most"] < 1 + 1e-6

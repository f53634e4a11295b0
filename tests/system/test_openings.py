"""Open boundaries: what must leave through them, and what they must not disturb."""

import numpy as np
import pytest
from run_cases import assert_same_bits

BOX = "grid: {x: {to: 1.5, cells: 36}, y: {from: -0.5, to: 0.5, cells: 24}}\n"
BLOB = "exp(-((x - 1)^2 + y^2)/0.15^2)"
ALL_OPEN = "x_max: {pressure: 0}, y_min: {pressure: 0}, y_max: {pressure: 0}"


@pytest.mark.parametrize("sides", ["x_max: {pressure: 0}", ALL_OPEN + ", x_min: {pressure: 0}"])
def test_a_dipole_leaves_and_brings_no_energy_back(buran, sides):
    energy = buran.run(BOX + f"""
materials: {{fluid: {{viscosity: 3e-5}}}}
flow: {{initial: [(1 - 2*y^2/0.15^2)*{BLOB}, 2*(x - 1)*y/0.15^2*{BLOB}]}}
boundaries: {{{sides}}}
time: {{end: 10}}
monitors: {{energy: {{integral: (u^2 + v^2)/2}}}}
""").history["energy"]
    assert energy.max() <= 1.001 * energy[0]
    assert energy[-1] < energy[0] / 4


@pytest.mark.parametrize("scheme", ["explicit", "implicit"])
def test_a_vortex_that_reverses_the_outflow_is_swept_away(buran, scheme):
    history = buran.run(BOX + f"""
materials: {{fluid: {{viscosity: 2e-4}}}}
flow: {{initial: [1 - 40*y*{BLOB}, 40*(x - 1)*{BLOB}]}}
boundaries: {{x_min: {{velocity: [1, 0]}}, {ALL_OPEN}}}
time: {{end: 5, scheme: {scheme}}}
monitors:
  disturbance: {{max: sqrt((u - 1)^2 + v^2)}}
  outflow: {{min: u, over: x_max}}
""").history
    assert history["outflow"].min() < -0.3
    assert history["disturbance"].max() < 1.5 * history["disturbance"][0]
    assert history["disturbance"][-1] < 0.05 * history["disturbance"][0]


@pytest.mark.parametrize("time, start", [("steady", "[0, 0]"), ("{end: 1}", "[1, 0.3]")])
def test_open_sides_leave_a_stream_uniform(buran, time, start):
    stream = "[1, 0]" if time == "steady" else start
    monitors = buran.run(BOX + f"""
materials: {{fluid: {{viscosity: 1e-2}}}}
flow: {{initial: {start}}}
boundaries: {{x_min: {{velocity: {stream}}}, {ALL_OPEN}}}
time: {time}
monitors: {{u_error: {{max: abs(u - 1)}}, top: {{max: v}}, bottom: {{min: v}}}}
""").monitors
    assert monitors["u_error"] < 1e-5
    assert monitors["top"] - monitors["bottom"] < 1e-5


def test_an_outlet_may_cut_a_recirculation(buran):
    case = """
        parameters: {L: 3}
        grid: {x: {to: L, cells: 8*L}, y: {from: -0.5, to: 0.5, cells: 16}}
        materials: {fluid: {viscosity: 1/400}}
        flow: {initial: [0, 0]}
        boundaries:
          inlet: {side: x_min, where: y > 0, velocity: [24*y*(0.5 - y), 0]}
          x_max: {pressure: 0}
        time: steady
        monitors: {back: {min: u, over: x_max}, eddy: {min: u, over: {x: 1.5}}}
    """
    cut, whole = buran.run(case).monitors, buran.run(case, set={"L": 9}).monitors
    marched = buran.run(case, set={"time": "{end: 150}"}).monitors
    assert cut["back"] < -0.02
    assert cut["eddy"] == pytest.approx(whole["eddy"], rel=0.15)
    assert marched == pytest.approx(cut, rel=1e-3)


def test_a_plume_in_the_open_draws_in_still_fluid(buran):
    sides = ", ".join(f"{axis}_{end}: {{pressure: 0, T: {{inflow: 0}}}}"
                      for axis in "xy" for end in ("min", "max"))
    case = f"""
        grid: {{x: {{from: -0.5, to: 0.5, cells: 20}}, y: {{to: 1.5, cells: 24}}}}
        materials: {{fluid: {{viscosity: 4e-3, conductivity: 4e-3, expansion: 1}}}}
        flow: {{gravity: [0, -1]}}
        heat: {{source: 5*exp(-(x^2 + (y - 0.3)^2)/0.005)}}
        boundaries: {{{sides}}}
        time: steady
        monitors: {{rise: {{max: v}}, below: {{mean: v, over: y_min}}}}
    """
    steady, marched = buran.run(case).monitors, buran.run(case, set={"time": "{end: 60}"}).monitors
    assert 0 < steady["below"] < steady["rise"] / 5
    assert marched == pytest.approx(steady, rel=0.01)


CHANNEL = """
    parameters: {nu: 1/200, G: 12*nu}
    grid: {x: {to: 4, cells: 16}, y: {to: 1, cells: 16}}
    materials: {fluid: {viscosity: nu}}
    flow: {initial: [0, 0]}
    boundaries:
      inlet: {side: x_min, pressure: 4*G}
      x_max: {pressure: 0}
    time: steady
    monitors: {rate: {flux: mass, over: x_min}}
"""


def test_a_pressure_drives_what_the_same_force_does(buran):
    """Womersley's flow, which enters and leaves at once through each end."""
    common = {"time": "{end: 9, step: 0.05}", "nu": 0.01,
              "monitors.wall": "{force: x, over: y_min}"}
    driven = buran.run(CHANNEL, set={**common, "boundaries.inlet.pressure": "4*sin(t)",
                                     "flow.force": "[-0.1*cos(t), 0]", "grid.x.cells": 4})
    forced = buran.run(CHANNEL, set={**common, "boundaries": "{}", "grid.x.periodic": "true",
                                     "flow.force": "[sin(t) - 0.1*cos(t), 0]", "grid.x.cells": 4,
                                     "monitors.rate.over": "{x: 0}"})
    for name in ("rate", "wall"):
        swing = np.abs(forced.history[name]).max()
        assert driven.history[name] == pytest.approx(forced.history[name], abs=1e-3 * swing)


def test_poiseuille_flow_is_exact_at_a_high_reynolds_number(buran):
    rate = buran.run(CHANNEL, set={"nu": "1/500"}).monitors["rate"]
    assert rate == pytest.approx(1 + 2 / 16**2, rel=1e-5)  # the grid's own Poiseuille rate


def test_a_jet_does_not_run_away_with_a_pressure_inlet(buran):
    half = {"boundaries.inlet.where": "y > 0.5"}
    steady = buran.run(CHANNEL, set=half).monitors["rate"]
    marched = buran.run(CHANNEL, set={**half, "time": "{end: 50}"}).history["rate"]
    assert 0.3 < steady < 1  # which is the rate with no step to pass
    assert 0.3 < marched[-1] <= marched.max() < 1


@pytest.mark.parametrize("time", ["steady", "{end: 60}"])
def test_a_total_pressure_gives_torricellis_speed(buran, time):
    sides = ("{inlet: {side: x_min, total_pressure: 101327}, x_max: {pressure: 101325}, "
             "y_min: {slip: true}, y_max: {slip: true}}")
    rate = buran.run(CHANNEL, set={"boundaries": sides, "time": time, "grid.y.cells": 4})
    assert rate.monitors["rate"] == pytest.approx(2, rel=1e-5)


@pytest.mark.parametrize("time", ["steady", "{end: 1}"])
def test_same_bits(buran, time):
    change = {"time": time, "boundaries.inlet.where": "y > 0.4", "boundaries.x_max.pressure": 7,
              "boundaries.inlet.pressure": 8, "flow.initial": "[sin(6*y), 0]",
              "regions.ramp": "{material: none, where: y < 0.2*(x - 3)}"}
    assert_same_bits(buran, CHANNEL, change, pause=3, last=8, before="1t", after="3")


def test_an_outlet_converges_where_the_flow_reverses(buran):
    """Cooled fluid falls back in along the wall, and one face is almost at rest."""
    case = """
        grid: {coordinates: axisymmetric, x: {to: 2, cells: 20}, y: {to: 1, cells: 10}}
        materials:
          fluid: {density: 2.5, viscosity: 0.02, conductivity: 0.03, heat_capacity: 2, expansion: 1}
          solid: {conductivity: 1}
        regions: {ring: {material: solid, sphere: {center: [0.55, 0.65], radius: 0.2}}}
        flow: {gravity: [-1, 0], reference_temperature: 0.5, convection: linear_upwind}
        heat: {initial: 0.5}
        boundaries:
          x_min: {flow_rate: 0.5, T: 1}
          x_max: {pressure: 0, T: {inflow: 0.5}}
          y_max: {slip: true, T: {transfer: 1, ambient: 0}}
          ring: {stress: [-0.03*dT_dx, -0.03*dT_dy]}
        time: steady
        solver: {max_iterations: 300}
        monitors:
          back: {min: u, over: x_max}
          fed: {flux: T, over: x_min}
          left: {flux: T, over: x_max}
          cooled: {flux: T, over: y_max}
    """
    got = buran.run(case).monitors
    assert got["back"] < 0
    assert got["fed"] == pytest.approx(-got["left"] - got["cooled"], rel=1e-6)
    assert_same_bits(buran, case, pause=25, last=30, before="1x2", after="1")

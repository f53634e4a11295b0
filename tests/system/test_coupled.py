"""Drift, steady scalars, velocities that follow the fields, and stiff reactions."""

import numpy as np
import pytest

from manufactured import assert_second_order, orders_in_space, orders_in_time
from run_cases import assert_same_bits

COLUMN = """
    parameters: {n: 16, top: 4/(1 - exp(-4))}
    grid: {x: {to: 1, cells: n}}
    scalars: {C: {initial: 1, diffusivity: 0.25, drift: -1}}
    time: %s
    monitors:
      error: {rms: C - top*exp(-4*x)}
      wall: {value: C - top, at: 0}
"""

BUBBLES = """
    grid: {x: {to: 2, cells: 16, periodic: true}, y: {to: 1, cells: 12}}
    flow: {stream_function: phi}
    scalars:
      phi: {steady: true, diffusivity: n, source: -dn_dx}
      n: {initial: 1 + y + 0.3*sin(pi*y)*cos(pi*x), diffusivity: 0.01, convection: central}
      dust: {initial: n0, diffusivity: 0.05, drift: [0, -0.1*n], convection: central}
    parameters: {n0: 1}
    boundaries: {y_min: {phi: 0}, y_max: {phi: 0}}
    time: {end: 1, step: 0.05}
    monitors:
      divergence: {max: abs(du_dx + dv_dy)}
      leak: {max: abs(v), over: y_max}
      speed: {max: v}
      dust_left: {mean: dust}
"""


@pytest.mark.parametrize("time", ["steady", "{end: 12, step: 0.5}", "{end: 12}"])
def test_closed_column(buran, time):
    orders = orders_in_space(buran, COLUMN % time, 32)
    assert min(orders.values()) > 1.8, orders
    assert buran.run(COLUMN % time).fields()["C"].mean() == pytest.approx(1, abs=1e-7)


def test_drift_leaves_with_a_flow_and_through_a_value(buran):
    monitors = buran.run("""
        grid: {x: {to: 1, cells: 8}}
        flow: {prescribed: 1}
        scalars: {C: {diffusivity: 0.1, drift: 0.5}}
        boundaries: {x_min: {C: 2}}
        time: steady
        monitors: {out: {flux: C, over: x_max}, most: {max: C}}""").monitors
    assert monitors == pytest.approx({"out": -3, "most": 2})


def test_wall_takes_up_what_settles(buran):
    # The flux is uniform, so C = 1 + exp(-x), and the floor takes C/2 = 1.
    case = """
        parameters: {n: 8}
        grid: {x: {to: 1, cells: n}}
        scalars: {C: {diffusivity: 1, drift: -1}}
        boundaries: {x_min: {C: {transfer: 0.5, ambient: 0}}, x_max: {C: {flux: 1}}}
        time: steady
        monitors: {error: {rms: C - 1 - exp(-x)}}"""
    assert_second_order(orders_in_space(buran, case, 32))
    reacting = case.replace("transfer: 0.5, ambient: 0", "flux: -(C + C^3/4)/4")
    assert_second_order(orders_in_space(buran, reacting, 32))


@pytest.mark.parametrize("scheme", ["explicit", "implicit"])
def test_coupling_is_second_order(buran, scheme):
    case = BUBBLES.replace("step: 0.05", f"step: 0.05, scheme: {scheme}")
    assert_second_order(orders_in_time(buran, case, 0.025, ["n", "phi", "dust"]))


def test_stream_function_of_a_field_has_no_divergence(buran):
    monitors = buran.run(BUBBLES).monitors
    assert monitors["divergence"] < 1e-13 and monitors["leak"] == 0 and monitors["speed"] > 0.03
    assert monitors["dust_left"] == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize("change", [
    {}, {"boundaries": "{}"}, {"scalars.n.convection": "cabaret"}],
    ids=["held", "singular", "split"])
def test_same_bits(buran, change):
    assert_same_bits(buran, BUBBLES, {"time.end": 0.3, **change}, pause=3, before="1", after="2x2")


POTENTIAL = """
    parameters: {n: 16}
    grid: {x: {to: 1, cells: n}}
    scalars: {phi: {steady: true, diffusivity: 1, source: %s}}
    time: {end: 1}
    monitors: {error: {rms: phi - t*cos(pi*x)}}
"""


@pytest.mark.parametrize("source", [
    "t*pi^2*cos(pi*x)", "t*pi^2*cos(pi*x) + 30*(sinh(t*cos(pi*x)) - sinh(phi))"])
def test_potential_alone(buran, source):
    assert_second_order(orders_in_space(buran, POTENTIAL % source, 16))


def test_potential_without_a_solution(buran):
    assert "has no solution" in buran.run(POTENTIAL % "1", status=2).stderr
    assert "has no solution" in buran.run(POTENTIAL % "t", status=3).stderr


@pytest.mark.parametrize("change, words", [
    ({"flow.stream_function": "u"}, "which it defines"),
    ({"scalars.phi.source": "v"}, "only after the steady scalars"),
    ({"scalars.phi.diffusivity": "0"}, "above zero"),
    ({"scalars.phi.drift": "[0, 1]"}, "is not carried"),
    ({"scalars.dust.drift": "[0, log(y - 2)]"}, "not a finite number")])
def test_refusals(buran, change, words):
    assert words in buran.check(BUBBLES, set=change, status=2).stderr


@pytest.mark.parametrize("time", ["{end: 0.2}", "{end: 0.2, step: 0.05, scheme: implicit}"])
def test_drift_and_potential_round_a_hole(buran, time):
    history = buran.run("""
        grid: {x: {to: 1, cells: 20}, y: {to: 1, cells: 20}}
        regions: {rod: {material: none, sphere: {center: [0.5, 0.5], radius: 0.22}}}
        scalars:
          ions: {initial: 1, diffusivity: 0.1, drift: [-dphi_dx, -dphi_dy]}
          phi: {steady: true, diffusivity: 1, source: ions - 1}
        boundaries: {rod: {phi: 0}, x_min: {phi: 0.3}}
        time: %s
        monitors: {amount: {mean: ions}, most: {max: ions}, least: {min: ions}}""" % time).history
    assert np.allclose(history["amount"], 1, atol=1e-7, rtol=0)
    assert 0 < history["least"][-1] < 1 < history["most"][-1] < 10


def test_solved_flow_carries_a_drift_and_feels_a_potential(buran):
    case = """
        grid: {x: {to: 1, cells: 12}, y: {to: 1, cells: 12}}
        materials: {water: {viscosity: 0.05}}
        flow: {force: [-C*dphi_dx, -C*dphi_dy]}
        scalars:
          C: {initial: 1 + x*y, diffusivity: 0.05, drift: [0, -0.2], convection: central}
          phi: {steady: true, diffusivity: 1, source: C}
        boundaries: {y_min: {phi: 0}, y_max: {phi: 1}}
        time: {end: 0.5, step: 0.05}
        monitors: {amount: {mean: C}}"""
    assert buran.run(case).monitors["amount"] == pytest.approx(1.25, abs=1e-7)
    assert min(orders_in_time(buran, case, 0.025, ["C", "phi", "velocity"]).values()) > 1.8

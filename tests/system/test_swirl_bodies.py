"""Flow round bodies on axisymmetric grids, with and without swirl."""

import math

import pytest
from run_cases import assert_same_bits

BALL = "ball: {material: none, sphere: {center: [0.013, 0], radius: a}}"
SHELL = "shell: {material: none, sphere: {center: [0.013, 0], radius: b}, outside: true}"
ROD = "rod: {material: none, box: {y: [-1, a]}}"
PIPE = "pipe: {material: none, box: {y: [0, b]}, outside: true}"
CONE = "cone: {material: none, where: y < -0.2 - 0.83*x}"
DISC = "disc: {material: none, box: {x: [-0.13, 0.21], y: [0, 0.53]}}"
RING = "ring: {material: none, sphere: {center: [0.55, 0.5], radius: 0.21}}"
X = "(x - 0.013)"
SQUARE, CUBE = f"({X}^2 + y^2)", f"({X}^2 + y^2)^1.5"
SHORT = "to: 0.2, cells: 2, periodic: true"


def vessel(regions, rest, x="from: -1, to: 1, cells: 2*n", y="", density=1.5, viscosity=0.7):
    return f"""
        parameters: {{n: 12, a: 0.41, b: 0.93, rho: {density}, mu: {viscosity}}}
        grid:
          coordinates: axisymmetric
          x: {{{x}}}
          y: {{to: 1, cells: n, {y}}}
        materials: {{fluid: {{density: rho, viscosity: mu}}}}
        regions: {{{", ".join(regions)}}}
        {rest}"""


def assert_converges(buran, case):
    """Over two doublings, as a wall cuts the cells differently on each grid. Every monitor that is
    named an error must fall at an order of 1.8. Returns those of the fine grid."""
    coarse, fine = (buran.run(case, set={"n": n, "output": "none", "checkpoint": "none"}).monitors
                    for n in (12, 48))
    orders = {name: math.log(abs(coarse[name] / fine[name]), 4)
              for name in fine if name.endswith("error")}
    assert min(orders.values()) >= 1.8, orders
    return fine


@pytest.mark.parametrize("outer", ["velocity: [0, 0, b + a^2/b]", "stress: [0, 0, -2*mu*a^2/b^2]"])
def test_couette_flow_between_cut_cylinders(buran, outer):
    fine = assert_converges(buran, vessel([ROD, PIPE], f"""flow: {{}}
        boundaries: {{rod: {{velocity: [0, 0, 2*a]}}, pipe: {{{outer}}}}}
        time: steady
        monitors:
          error: {{rms: w - y - a^2/y}}
          inner: {{torque: x, over: rod}}
          outer: {{torque: x, over: pipe}}
          ratio: {{formula: outer/(4*pi*mu*a^2*0.2)}}
    """, x=SHORT))
    assert fine["ratio"] == pytest.approx(1, rel=2e-3)
    assert fine["inner"] == pytest.approx(-fine["outer"], rel=1e-6)


@pytest.mark.parametrize("inner", ["velocity: [0, 0, 2*y]", "stress: [0, 0, 3*mu*y/a]"])
def test_slowly_spinning_sphere(buran, inner):
    fine = assert_converges(buran, vessel([BALL, SHELL], f"""flow: {{}}
        boundaries: {{ball: {{{inner}}}, shell: {{velocity: [0, 0, y*(1 + a^3/b^3)]}}}}
        time: steady
        monitors:
          error: {{rms: w - y*(1 + a^3/{CUBE})}}
          inner: {{torque: x, over: ball}}
          outer: {{torque: x, over: shell}}
          torque_error: {{formula: outer/(8*pi*mu*a^3) - 1}}
    """, density=1e-3))
    assert abs(fine["torque_error"]) < 5e-3
    assert fine["inner"] == pytest.approx(-fine["outer"], rel=1e-6)


@pytest.mark.parametrize("slip, force, dipole", [("false", 0.75, 0.25), ("true", 0.5, 0)])
def test_creeping_flow_past_a_sphere_and_a_bubble(buran, slip, force, dipole):
    u = (f"(1 - {force}*a*(1 + {X}^2/{SQUARE})/sqrt{SQUARE}"
         f" - {dipole}*a^3*(1 - 3*{X}^2/{SQUARE})/{CUBE})")
    v = f"({X}*y*(3*{dipole}*a^3/{SQUARE} - {force}*a)/{CUBE})"
    stream = f"y^2*(0.5 - {force}*a/sqrt{SQUARE} + {dipole}*a^3/{CUBE})"
    side = f"{{velocity: [{u}, {v}]}}"
    fine = assert_converges(buran, vessel([BALL], f"""flow: {{}}
        boundaries: {{x_min: {side}, x_max: {side}, y_max: {side}, ball: {{slip: {slip}}}}}
        time: steady
        monitors:
          u_error: {{rms: u - {u}}}
          v_error: {{rms: v - {v}}}
          stream_error: {{rms: stream_function - {stream}, over: x_max}}
          drag: {{force: x, over: ball}}
          ratio: {{formula: drag/(8*{force}*pi*mu*a)}}
    """, density=1e-6))
    assert fine["ratio"] == pytest.approx(1, rel=5e-3)


def test_poiseuille_flow_in_a_cut_pipe(buran):
    fine = assert_converges(buran, vessel([PIPE], """flow: {force: [4*mu, 0]}
        time: steady
        monitors:
          error: {rms: u - b^2 + y^2}
          drag: {force: x, over: pipe}
          ratio: {formula: drag/(4*mu*pi*b^2*0.2)}
    """, x=SHORT, y="stretch: 2"))
    assert fine["ratio"] == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("wall", ["velocity: [0, 0, 2*y]", "slip: true"])
@pytest.mark.parametrize("start, time", [("0", "steady"), ("2*y", "{end: 0.2}")])
def test_rigid_rotation_is_exact_in_any_vessel(buran, wall, start, time):
    got = buran.run(vessel([SHELL, CONE, DISC, RING], f"""flow: {{initial: [0, 0, {start}]}}
        boundaries: {{shell: {{{wall}}}, cone: {{{wall}}}, ring: {{{wall}}},
                     disc: {{velocity: [0, 0, 2*y]}}}}
        time: {time}
        monitors:
          error: {{max: abs(u) + abs(v) + abs(w - 2*y)}}
          on_disc: {{torque: x, over: disc}}
    """)).monitors
    assert got["error"] < 1e-5 and abs(got["on_disc"]) < 1e-6


def stirred(time):
    """A disc, a cone, and a ring whose halves differ, in a vessel that slips."""
    return vessel([SHELL, CONE, DISC, RING], f"""flow: {{force: [0, 0, 0.1*y]}}
        boundaries:
          shell: {{slip: true}}
          disc: {{velocity: [0, 0, 2*y]}}
          cone: {{velocity: [0, 0, -y]}}
          half: {{side: ring, where: x < 0.5, stress: [0, 0, 0.05]}}
        time: {time}
        monitors:
          on_shell: {{torque: x, over: shell}}
          on_disc: {{torque: x, over: disc}}
          on_cone: {{torque: x, over: cone}}
          on_ring: {{torque: x, over: ring}}
          driving: {{integral: 0.1*y^2}}
          stirring: {{max: abs(u)}}
    """, y="stretch: 1.5", viscosity=0.02)


def test_torques_on_bodies_balance(buran):
    got = buran.run(stirred("steady")).monitors
    assert got["stirring"] > 0.05 and abs(got["on_shell"]) < 1e-3 * abs(got["on_disc"])
    assert sum(got[name] for name in got if name.startswith("on_")) == pytest.approx(
        got["driving"], rel=5e-3)


@pytest.mark.parametrize("time", ["steady", "{end: 0.5}", "{end: 0.5, scheme: explicit}"])
def test_same_bits(buran, time):
    case = stirred(time) + "    solver: {tolerance: 1e-4}"
    assert_same_bits(buran, case, pause=7, before="4", after="2t")

"""Solved flow on axisymmetric grids, with and without swirl."""

import math

import numpy as np
import pytest

from manufactured import orders_in_space, orders_in_time, vector, wave
from run_cases import assert_same_bits

DENSITY, VISCOSITY = 1.5, 0.075
PULSE = (3.0, 0.7)
STRETCHED = "stretch: 2, cluster: max"


def cylinder(rest, x="to: 1", y="to: 1", viscosity=VISCOSITY):
    return f"""
        parameters: {{n: 8, rho: {DENSITY}, mu: {viscosity}}}
        grid:
          coordinates: axisymmetric
          x: {{cells: n, {x}}}
          y: {{cells: n, {y}}}
        materials: {{fluid: {{density: rho, viscosity: mu, conductivity: 0.1, expansion: 0.5}}}}
        {rest}"""


def manufactured(time, convection="central"):
    """u = 2f + y f', v = -y df/dx and w = y g, with f and g even in y, cross every side."""
    absent = {"t"} if time == "steady" else set()
    f, g, p = (w.without(absent) for w in (
        wave(0.3, x=(2.0, 0.3), y=(2.0, math.pi / 2), t=PULSE),
        wave(1.2, x=(1.7, 0.9), y=(1.4, math.pi / 2), t=(2.0, 1.1)),
        wave(0.8, x=(math.pi, math.pi / 2), y=(2.0, math.pi / 2), t=(2.0, 1.0))))
    parts = [(2 * f, f.d("y")), (0 * f, -1 * f.d("x")), (0 * f, g)]  # each is a + y b
    velocity = u, v, w = [f"({a} + y*{b})" for a, b in parts]
    turning = ["0", f"-y*{g}^2", f"{parts[1][1]}*{w}"]

    def force(c):
        a, b = parts[c]
        dt, dx = (f"({a.d(s)} + y*{b.d(s)})" for s in "tx")
        dy = f"({a.d('y') + b} + y*{b.d('y')})"
        laplacian = f"{a.laplacian() + 3 * b.d('y')} + y*{b.laplacian()}"
        if c == 0:
            laplacian += f" + {a.d('y') + b}/y"
        return (f"rho*({dt} + {u}*{dx} + {v}*{dy} + {turning[c]}) + {p.d('xyz'[c])}"
                f" - mu*({laplacian})")

    wall = f"{{velocity: {vector(velocity)}}}"
    return cylinder(f"""flow:
          initial: {vector([0, 0] if absent else velocity)}
          force: {vector(map(force, range(3)))}
          convection: {convection}
        boundaries: {{x_min: {wall}, x_max: {wall}, y_max: {wall}}}
        time: {time}
        monitors:
          u_error: {{rms: u - {u}}}
          v_error: {{rms: v - {v}}}
          w_error: {{rms: w - {w}}}
          p_error: {{rms: p - {p}}}
          u_on_axis: {{rms: u - {u}, over: y_min}}
          w_by_axis: {{rms: w - {w}, over: {{y: 0.5/n}}}}
    """, x="to: 1, stretch: 2, cluster: min", y="to: 1, " + STRETCHED)


@pytest.mark.parametrize("time, convection", [
    ("steady", "central"), ("steady", "quick"),
    ("{end: 0.0625, step: 0.5/n^2, scheme: explicit}", "central"),
    ("{end: 0.125, step: 0.125/n, scheme: implicit}", "central")])
def test_order_in_space(buran, time, convection):
    orders = orders_in_space(buran, manufactured(time, convection), 16)
    assert min(orders.values()) >= 1.8, orders


@pytest.mark.parametrize("scheme", ["explicit", "implicit"])
def test_order_in_time(buran, scheme):
    case = manufactured(f"{{end: 0.25, scheme: {scheme}}}") + "    solver: {tolerance: 1e-12}"
    assert orders_in_time(buran, case, 1 / 128, ["velocity"])["velocity"] >= 1.9


@pytest.mark.parametrize("inner", [0, 0.4])
@pytest.mark.parametrize("wall", ["velocity: [0, 0, 2*y]", "slip: true"])
@pytest.mark.parametrize("time", ["steady", "{end: 1, step: 0.1, scheme: implicit}"])
def test_rigid_rotation_is_exact(buran, inner, wall, time):
    fields = buran.run(cylinder(f"""flow: {{initial: [0, 0, {0 if time == "steady" else "2*y"}]}}
        boundaries: {{x_min: {{velocity: [0, 0, 2*y]}}, x_max: {{slip: true}},
                     y_min: {{slip: true}}, y_max: {{{wall}}}}}
        time: {time}
        solver: {{tolerance: 1e-12}}
    """, y=f"from: {inner}, to: 1, {STRETCHED}")).fields()
    radius = fields.mesh()[1]
    assert fields["velocity"] == pytest.approx(radius[..., None] * [0, 0, 2], abs=1e-9)
    assert np.ptp(fields["p"] - DENSITY * 2 * radius**2) < 1e-9


@pytest.mark.parametrize("convection", ["central", "van_leer"])
@pytest.mark.parametrize("scheme", ["explicit", "implicit"])
def test_angular_momentum_is_conserved(buran, convection, scheme):
    case = cylinder(f"""flow: {{initial: [0, 0, 3*y*exp(-4*y^2 - 4*x^2)], convection: {convection}}}
        boundaries: {{x_min: {{slip: true}}, x_max: {{slip: true}},
                     y_max: {{stress: [0, 0, torque/(2*pi)]}}}}
        time: {{end: 2, scheme: {scheme}}}
        solver: {{tolerance: 1e-13}}
        monitors: {{spin: {{integral: rho*y*w}}, stirring: {{max: abs(u)}}}}
    """, y="to: 1, " + STRETCHED, viscosity=0.005).replace("torque", "0.01")
    history = buran.run(case).history
    assert history["stirring"].max() > 0.02
    assert history["spin"] - 0.01 * history["time"] == pytest.approx(
        history["spin"][0] - 0.01 * history["time"][0], abs=1e-11)


@pytest.mark.parametrize("outer", ["velocity: [0, 0, 1.5]", "stress: [0, 0, -mu]"])
def test_circular_couette_flow(buran, outer):
    orders = orders_in_space(buran, cylinder(f"""flow: {{}}
        boundaries: {{y_min: {{velocity: [0, 0, 1.5]}}, y_max: {{{outer}}}}}
        time: steady
        monitors:
          error: {{rms: w - y - 0.5/y}}
          inside: {{value: p, at: [0.5, 0.5]}}
          outside: {{value: p, at: [0.5, 1]}}
          rise: {{formula: outside - inside - rho*(0.75 + log(2))}}
    """, x="to: 1, periodic: true", y="from: 0.5, to: 1, " + STRETCHED), 16)
    assert min(orders["error"], orders["rise"]) >= 1.8, orders


@pytest.mark.parametrize("x, drive", [
    ("to: 1, periodic: true", "flow: {force: [4*mu, 0]}"),
    ("to: 1", "flow: {}\n        boundaries: {x_min: {pressure: 4*mu}, x_max: {pressure: 0}}"),
    ("from: -5, to: 1.5", "flow: {}\n        boundaries: {x_min: {flow_rate: pi/2},"
                          " x_max: {pressure: 0}, y_min: {slip: true}}")])
def test_hagen_poiseuille_flow(buran, x, drive):
    orders = orders_in_space(buran, cylinder(f"""{drive}
        time: steady
        monitors:
          error: {{rms: u - 1 + y^2, over: {{x: 0.5}}}}
          worst: {{max: abs(u - 1 + y^2), over: {{x: 0.5}}}}
    """, x=x, y="to: 1, " + STRETCHED, viscosity=1), 16)
    assert min(orders.values()) >= 1.9, orders


@pytest.mark.parametrize("sides, sign", [(("y_min", "y_max"), 1), (("y_max", "y_min"), -1)])
def test_radial_source_and_sink(buran, sides, sign):
    orders = orders_in_space(buran, cylinder(f"""flow: {{}}
        boundaries:
          {sides[0]}: {{flow_rate: 2*pi}}
          {sides[1]}: {{pressure: -rho/(2*y^2)}}
        time: steady
        monitors: {{speed: {{rms: v - {sign}/y}}, head: {{rms: p + rho/(2*y^2)}}}}
    """, x="to: 1, periodic: true", y="from: 0.5, to: 1, " + STRETCHED, viscosity=1), 16)
    assert min(orders.values()) >= 1.8, orders


@pytest.mark.parametrize("flow, error", [
    ("{initial: [2, 0]}", "abs(u - 2) + abs(v)"),
    ("{gravity: [0, -3], reference_temperature: 1}", "abs(u) + abs(v) + abs(dp_dy - 1.5*rho)")])
def test_uniform_stream_and_hydrostatic_balance(buran, flow, error):
    result = buran.run(cylinder(f"""flow: {flow}
        heat: {{initial: 2}}
        boundaries: {{y_max: {{slip: true}}}}
        time: {{end: 1}}
        solver: {{tolerance: 1e-12}}
        monitors: {{error: {{max: {error}}}}}
    """, x="to: 1, periodic: true", y="to: 1, " + STRETCHED))
    assert result.monitors["error"] < 1e-9
    assert not any(name.startswith("w") for name in result.residuals)


def test_inertial_wave_on_the_automatic_step(buran):
    """The slowest wave in a cylinder that spins rigidly. Its shape is Bessel's J1."""
    root = 3.8317059702075125
    bessel = " + ".join(f"({(-1)**m / math.factorial(m) / math.factorial(m + 1)!r})"
                        f"*({root}*y/2)^{2 * m + 1}" for m in range(12))
    shape, frequency = f"1e-3*({bessel})*cos(pi*x)", 10 * math.pi / math.hypot(math.pi, root)
    orders = orders_in_space(buran, cylinder(f"""flow: {{initial: [0, 0, 5*y + {shape}]}}
        boundaries: {{x_min: {{slip: true}}, x_max: {{slip: true}}, y_max: {{slip: true}}}}
        time: {{end: 2.2}}
        monitors: {{error: {{max: abs(w - 5*y - {shape}*cos({frequency}*t))}}}}
    """, viscosity=0), 12)
    assert orders["error"] >= 1.8


def test_spinning_stream_leaves_through_an_open_end(buran):
    orders = orders_in_space(buran, cylinder("""flow: {}
        boundaries:
          x_min: {velocity: [1 - y^2, 0, 2*y]}
          y_max: {velocity: [0, 0, 2]}
          x_max: {pressure: 2*rho*y^2}
        time: steady
        monitors: {u_error: {rms: u - 1 + y^2}, w_error: {rms: w - 2*y}}
    """), 16)
    assert min(orders.values()) >= 1.8, orders


def test_vortex_breaks_down_twice(buran, inputs):
    result = buran.run(inputs / "vortex_breakdown.yaml", set={"n": 24})
    along_axis = result.profile("axis")["u"][1:-1]
    assert np.count_nonzero(np.diff(np.sign(along_axis))) == 4
    assert result.residuals["step"][-1] < 300


STRONG_SWIRLS = {
    "ekman_layers": cylinder("""flow: {}
        boundaries: {x_min: {velocity: [0, 0, y]}, y_max: {velocity: [0, 0, y]},
                     x_max: {velocity: [0, 0, 1.2*y]}}""", x="to: 1, stretch: 4", viscosity=1.5e-3),
    "taylor_vortices": cylinder("""flow: {}
        boundaries: {y_min: {velocity: [0, 0, 1]}}""", "to: 2", "from: 1, to: 2", 5e-3),
    "expansion": cylinder("""flow: {}
        regions: {wall: {material: none, where: "y > 1.02 + max(x, 0)"}}
        boundaries: {x_min: {velocity: [1, 0, 3*y]}, x_max: {pressure: 0}}""",
                          "from: -2, to: 10, stretch: 4, cluster: min", "to: 2", 0.02),
}


@pytest.mark.parametrize("name", STRONG_SWIRLS)
def test_strong_swirl_converges(buran, name):
    result = buran.run(STRONG_SWIRLS[name] + "\n        time: steady", set={"n": 24})
    assert result.residuals["step"][-1] < 1000


def test_check_describes_the_swirl(buran, inputs):
    described = buran.check(inputs / "vortex_breakdown.yaml").stdout
    assert "velocity = [0, 0, omega*y]" in described and "y_min:  the axis" in described


@pytest.mark.parametrize("time", ["steady", "{end: 0.5}"])
def test_same_bits(buran, time):
    case = cylinder(f"""flow: {{initial: [0, 0, y*noise()], gravity: [-1, 0], convection: quick}}
        heat: {{initial: 0}}
        boundaries:
          jet: {{side: x_min, where: y < 0.5, velocity: [1, 0, 2*y], T: 1}}
          x_max: {{pressure: 0, T: {{inflow: 0}}}}
          y_max: {{stress: [0, 0, -0.1]}}
        time: {time}
        solver: {{tolerance: 1e-4}}
        monitors: {{spin: {{integral: y*w}}, drag: {{torque: x, over: x_min}}}}
    """, y="to: 1, " + STRETCHED)
    assert_same_bits(buran, case, pause=5, before="4", after="1")

"""A viscosity that is a formula: of place and time, of other fields, and of the shear rate."""

import math

import numpy as np
import pytest

from manufactured import orders_in_space, orders_in_time, stretched_grid, unused, vector, wave
from run_cases import assert_same_bits

PULSE = (3.0, 0.7)
EVEN = math.pi / 2
TIMES = ["steady",
         pytest.param("{end: 0.125, step: 0.25/n^2, scheme: explicit}", marks=pytest.mark.slow),
         "{end: 0.125, step: 0.125/n, scheme: implicit}"]


def manufactured_case(grid, viscosity, velocity, forces, sides, time):
    wall = f"{{velocity: {vector(velocity)}}}"
    errors = "".join(f"{name}_error: {{rms: {name} - {exact}}}, "
                     for name, exact in zip("uvw", velocity))
    return f"""
        parameters: {{n: 8, rho: 1.5}}
        grid: {grid}
        materials: {{fluid: {{density: rho, viscosity: {viscosity}}}}}
        flow:
          initial: {vector([0] * len(velocity) if time == "steady" else velocity)}
          force: {vector(forces)}
        boundaries: {{{", ".join(f"{side}: {wall}" for side in sides)}}}
        time: {time}
        monitors: {{{errors}}}
    """


def cartesian(axes, time):
    """The viscosity varies twentyfold."""
    absent = unused(axes, time == "steady")
    f, g, p, m = (w.without(absent) for w in (
        wave(0.3, x=(2.0, 0.3), y=(2.5, 0.4), z=(1.5, 0.8), t=PULSE),
        wave(0.2 * ("z" in axes), x=(1.7, 0.9), y=(1.4, 0.2), z=(2.0, 0.5), t=(2.0, 1.1)),
        wave(0.8, x=(math.pi, EVEN), y=(2.0, 0.3), t=(2.0, 1.0)),
        wave(1.5, x=(3.0, 0.5), y=(4.0, 0.2), z=(2.0, 0.6), t=(2.0, 1.2))))
    u = dict(zip(axes, [f.d("y"), g.d("z") - f.d("x"), -1 * g.d("y")]))
    mu = f"0.05*exp({m})"

    def force(c):
        carried = " + ".join(f"{u[a]}*{u[c].d(a)}" for a in axes)
        strained = " + ".join(f"{m.d(a)}*{u[c].d(a) + u[a].d(c)}" for a in axes)
        return (f"rho*({u[c].d('t')} + {carried}) + {p.d(c)}"
                f" - {mu}*({u[c].laplacian()} + {strained})")

    return manufactured_case(stretched_grid(axes), mu, list(u.values()), map(force, axes),
                             [f"{a}_{end}" for a in axes for end in ("min", "max")], time)


def swirling(time):
    """u = 2f + y f', v = -y df/dx and w = y g, with f, g and the viscosity even in y."""
    f, g, p, m = (w.without(unused("xy", time == "steady")) for w in (
        wave(0.3, x=(2.0, 0.3), y=(2.0, EVEN), t=PULSE),
        wave(1.2, x=(1.7, 0.9), y=(1.4, EVEN), t=(2.0, 1.1)),
        wave(0.8, x=(math.pi, EVEN), y=(2.0, EVEN), t=(2.0, 1.0)),
        wave(1.5, x=(3.0, 0.5), y=(3.0, EVEN), t=(2.0, 1.2))))
    parts = [(2 * f, f.d("y")), (0 * f, -1 * f.d("x")), (0 * f, g)]  # each is a + y b
    velocity = u, v, w = [f"({a} + y*{b})" for a, b in parts]
    dt, dx = ([f"({a.d(s)} + y*{b.d(s)})" for a, b in parts] for s in "tx")
    dy = [f"({a.d('y') + b} + y*{b.d('y')})" for a, b in parts]
    turning = ["0", f"-y*{g}^2", f"{parts[1][1]}*{w}"]
    shear = f"({dy[0]} + {dx[1]})"
    strains = [(f"2*{dx[0]}", shear), (shear, f"2*{dy[1]}"), (dx[2], f"y*{g.d('y')}")]
    mu = f"0.05*exp({m})"

    def force(c):
        a, b = parts[c]
        viscous = (f"{a.laplacian() + 3 * b.d('y')} + y*{b.laplacian()}"
                   f" + {m.d('x')}*{strains[c][0]} + {m.d('y')}*{strains[c][1]}")
        if c == 0:
            viscous += f" + {a.d('y') + b}/y"
        return (f"rho*({dt[c]} + {u}*{dx[c]} + {v}*{dy[c]} + {turning[c]}) + {p.d('xyz'[c])}"
                f" - {mu}*({viscous})")

    grid = stretched_grid("xy").replace("{", "{coordinates: axisymmetric, ", 1)
    return manufactured_case(grid, mu, velocity, map(force, range(3)),
                             ["x_min", "x_max", "y_max"], time)


@pytest.mark.parametrize("time", TIMES, ids=["steady", "explicit", "implicit"])
@pytest.mark.parametrize("case", [lambda time: cartesian("xy", time), swirling],
                         ids=["plane", "swirl"])
def test_order_in_space(buran, case, time):
    orders = orders_in_space(buran, case(time), 16)
    assert min(orders.values()) >= 1.8, orders


def test_order_in_three_dimensions(buran):
    orders = orders_in_space(buran, cartesian("xyz", "steady"), 10)
    assert min(orders.values()) >= 1.8, orders


@pytest.mark.parametrize("scheme", ["explicit", "implicit"])
def test_order_in_time(buran, scheme):
    case = cartesian("xy", f"{{end: 0.125, scheme: {scheme}}}") + "    solver: {tolerance: 1e-12}"
    orders = orders_in_time(buran, case, 1 / 256, ["velocity"])
    assert orders["velocity"] >= 1.9


def power_law(n):
    """A formula, and the shear rate that it gives under a stress."""
    return f"0.7*shear_rate^({n} - 1)", lambda stress: (stress / 0.7)**(1 / n)


def inverted(formula):
    rates = np.geomspace(1e-12, 1e4, 20000)
    stresses = rates * eval(formula.replace("^", "**"), {"shear_rate": rates, "exp": np.exp})
    return formula, lambda stress: np.interp(stress, stresses, rates)


LAWS = {"thinning": power_law(0.3), "thickening": power_law(2),
        "cross": inverted("0.1 + 2/(1 + (3*shear_rate)^0.8)"),
        "papanastasiou": inverted("0.3 + 0.45*(1 - exp(-1000*shear_rate))/shear_rate"),
        "bingham": inverted("0.3 + 0.45/(shear_rate + 1e-3)")}


def developed_profile(law, radii):
    """Under a stress that grows from 0 in the middle to 1 at the wall."""
    places = np.linspace(0, 1, 4001)
    gained = np.append(0, np.cumsum(LAWS[law][1]((places[1:] + places[:-1]) / 2))) / 4000
    return np.interp(abs(radii), places, gained[-1] - gained)


DUCTS = {
    "channel": """grid: {x: {to: 1, cells: 2, periodic: true}, y: {from: -1, to: 1, cells: 64}}
        flow: {force: [1, 0]}""",
    "pipe": """grid: {coordinates: axisymmetric, x: {to: 1, cells: 4}, y: {to: 1, cells: 32}}
        flow: {}
        boundaries: {x_min: {pressure: 2}, x_max: {pressure: 0}}"""}


def duct(kind, viscosity, time="steady"):
    return f"""
        {DUCTS[kind]}
        materials: {{fluid: {{viscosity: {viscosity}}}}}
        time: {time}
        monitors: {{drag: {{force: x, over: y_max}}}}
    """


def profile_error(result, law):
    fields = result.fields()
    exact = developed_profile(law, fields.mesh()[1])
    return abs(fields["velocity"][..., 0] - exact).max() / exact.max()


@pytest.mark.parametrize("kind", DUCTS)
@pytest.mark.parametrize("law", LAWS)
def test_developed_flow(buran, kind, law):
    result = buran.run(duct(kind, LAWS[law][0]))
    assert profile_error(result, law) < 3e-3
    assert result.monitors["drag"] == pytest.approx(2 * math.pi if kind == "pipe" else 1, rel=1e-5)


@pytest.mark.parametrize("law", [pytest.param("thinning", marks=pytest.mark.slow),
                                 "thickening", "bingham"])
def test_start_from_rest_has_no_viscous_step_limit(buran, law):
    result = buran.run(duct("pipe", LAWS[law][0], "{end: 12}"))
    assert profile_error(result, law) < 3e-3
    assert result.summary["steps"] < 1000


def cavity(viscosity, cells=24):
    return f"""
        grid: {{x: {{to: 1, cells: {cells}}}, y: {{to: 1, cells: {cells}}}}}
        materials: {{fluid: {{viscosity: {viscosity}}}}}
        flow: {{}}
        boundaries: {{y_max: {{velocity: [1, 0]}}}}
        time: steady
    """


@pytest.mark.parametrize("law", LAWS)
def test_cavity_converges(buran, law):
    result = buran.run(cavity(LAWS[law][0]))
    assert result.summary["steps"] < 600 and not result.stderr


def test_unregularised_plug_converges_with_a_warning(buran):
    result = buran.run(cavity("1 + 10/shear_rate", 16))
    assert "taken at a shear rate of at least" in result.stderr


@pytest.mark.parametrize("law", LAWS)
def test_forces_on_a_cylinder_and_walls_bear_the_driving_force(buran, law):
    result = buran.run(f"""
        grid: {{x: {{to: 2, cells: 24, periodic: true}}, y: {{to: 2, cells: 24}}}}
        materials: {{fluid: {{viscosity: {LAWS[law][0]}}}}}
        regions: {{rod: {{material: none, sphere: {{center: [1, 0.93], radius: 0.4}}}}}}
        flow: {{force: [4, 0]}}
        time: steady
        monitors:
          rod: {{force: x, over: rod}}
          floor: {{force: x, over: y_min}}
          roof: {{force: x, over: y_max}}
    """)
    assert sum(result.monitors.values()) == pytest.approx(4 * (4 - 0.16 * math.pi), rel=1e-6)


def circles(viscosity, inner, outer, speed):
    """The flow between two circles that spin; `speed` is the exact angular velocity."""
    return f"""
        parameters: {{n: 24}}
        grid: {{x: {{from: -1.05, to: 1.1, cells: n}}, y: {{from: -1.1, to: 1.05, cells: n}}}}
        materials: {{fluid: {{viscosity: "{viscosity}", density: 1e-3}}}}
        regions:
          rod: {{material: none, sphere: {{center: [0, 0], radius: 0.5}}}}
          cup: {{material: none, sphere: {{center: [0, 0], radius: 1}}, outside: true}}
        flow: {{}}
        boundaries:
          rod: {{velocity: [-{inner}*y, {inner}*x]}}
          cup: {{velocity: [-{outer}*y, {outer}*x]}}
        time: steady
        monitors:
          error: {{rms: "sqrt((u + ({speed})*y)^2 + (v - ({speed})*x)^2)"}}
          torque: {{torque: z, over: rod}}
    """


def test_power_law_between_circles(buran):
    case = circles("shear_rate^(-0.5)", 1, 0, "((x^2 + y^2)^(-2) - 1)/15")
    coarse, fine = (buran.run(case, set={"n": n}).monitors for n in (32, 64))
    assert math.log2(coarse["error"] / fine["error"]) >= 1.8
    assert fine["torque"] == pytest.approx(-math.pi / 2 * math.sqrt(64 / 15), rel=5e-3)


def test_rigid_rotation_between_circles_feels_no_stress(buran):
    result = buran.run(circles("exp(3*sin(3*x + 2*y))", 1, 1, "1"))
    assert result.monitors["error"] < 1e-4


@pytest.mark.parametrize("time", ["steady", "{end: 0.1}"])
@pytest.mark.parametrize("coordinates, velocity", [("cartesian", "[-y, x]"),
                                                   ("axisymmetric", "[0, 0, y]")])
def test_rigid_rotation_feels_no_stress(buran, coordinates, velocity, time):
    sides = ["x_min", "x_max", "y_max"] + ["y_min"] * (coordinates == "cartesian")
    result = buran.run(f"""
        grid: {{coordinates: {coordinates}, x: {{to: 1, cells: 12}}, y: {{to: 1, cells: 10}}}}
        materials: {{fluid: {{density: 1e-9, viscosity: "if(x + y^2 < 0.7, 100, 1 + x)"}}}}
        flow: {{initial: {"[0, 0]" if time == "steady" else velocity}}}
        boundaries: {{{", ".join(f"{side}: {{velocity: {velocity}}}" for side in sides)}}}
        time: {time}
        solver: {{tolerance: 1e-11}}
        monitors: {{strain: {{max: shear_rate}}}}
    """)
    assert result.monitors["strain"] < 1e-7


def test_power_law_in_circular_couette_flow(buran):
    orders = orders_in_space(buran, """
        parameters: {n: 8}
        grid: {coordinates: axisymmetric, x: {to: 1, cells: 2, periodic: true},
               y: {from: 0.5, to: 1, cells: n}}
        materials: {fluid: {viscosity: shear_rate^(-0.5)}}
        flow: {}
        boundaries: {y_min: {stress: [0, 0, 4]}}
        time: steady
        monitors: {error: {rms: w - (y^(-3) - y)/4}}
    """, 16)
    assert orders["error"] >= 1.8


def test_viscous_heating_of_a_fluid_that_thins_with_heat(buran):
    """Under a stress of 1, T'' = -exp(T): Bratu's problem."""
    orders = orders_in_space(buran, """
        parameters: {n: 8, k: 0.8, top: log(2*k^2), half: log(sqrt(2)*k + sqrt(2*k^2 - 1))/k}
        grid: {x: {to: 1, cells: 2, periodic: true}, y: {from: -half, to: half, cells: n}}
        materials: {fluid: {viscosity: exp(-T), conductivity: 1}}
        flow: {}
        heat: {source: viscosity*shear_rate^2}
        boundaries: {y_min: {T: 0}, y_max: {stress: [1, 0], T: 0}}
        time: steady
        monitors:
          heat: {rms: T - top + 2*log(cosh(k*y))}
          speed: {rms: u - 2*k*(tanh(k*y) + tanh(k*half))}
          law: {rms: viscosity - cosh(k*y)^2/(2*k^2)}
    """, 32)
    assert min(orders.values()) >= 1.8, orders


@pytest.mark.parametrize("viscosity, source", [("0.05*exp(-T)", "viscosity*shear_rate^2"),
                                               ("0.05/(1 + shear_rate)", "p")])
def test_coupling_to_heat_is_of_second_order_in_time(buran, viscosity, source):
    slipping = ", ".join(f"{a}_{end}: {{slip: true}}" for a in "xy" for end in ("min", "max"))
    orders = orders_in_time(buran, f"""
        grid: {{x: {{to: 1, cells: 12}}, y: {{to: 1, cells: 12}}}}
        materials: {{fluid: {{viscosity: {viscosity}, conductivity: 0.05}}}}
        flow: {{initial: [sin(pi*x)*cos(pi*y), -cos(pi*x)*sin(pi*y)]}}
        heat: {{initial: x, source: {source}}}
        boundaries: {{{slipping}}}
        time: {{end: 0.25, scheme: implicit}}
        solver: {{tolerance: 1e-12}}
    """, 1 / 128, ["velocity", "T"])
    assert min(orders.values()) >= 1.8, orders


def test_layers_are_exact_and_sources_read_the_flow(buran):
    """Couette flow over a layer that is a million times as viscous, under a pressure of 3."""
    result = buran.run("""
        grid: {x: {to: 1, cells: 4}, y: {to: 1, cells: 10}}
        materials: {fluid: {viscosity: "if(y < 0.5, 1e6, 1)"}}
        flow: {}
        scalars:
          C: {steady: true, diffusivity: 1e-9*viscosity, source: p*viscosity*shear_rate - C}
        boundaries: {x_min: {pressure: 3}, x_max: {pressure: 3}, y_max: {velocity: [1, 0]}}
        time: steady
        monitors:
          floor: {force: x, over: y_min}
          roof: {force: x, over: y_max}
          made: {value: C, at: [0.5, 0.85]}
    """)
    assert result.monitors == pytest.approx({"floor": 2, "roof": -2, "made": 6}, rel=1e-5)


def test_stiff_layer_between_open_ends(buran):
    result = buran.run("""
        grid: {x: {to: 4, cells: 12}, y: {from: -1, to: 1, cells: 32}}
        materials: {fluid: {viscosity: "if(abs(y) < 0.5, 1e5, 1)"}}
        flow: {}
        boundaries: {x_min: {pressure: 4}, x_max: {pressure: 0}}
        time: steady
        monitors: {speed: {max: u}}
    """)
    assert result.monitors["speed"] == pytest.approx(0.375, rel=2e-3)


def test_drift_down_the_shear_rate(buran):
    """In a channel whose shear rate is y, the drift balances diffusion at C = exp(-y^2/2)."""
    result = buran.run("""
        grid: {x: {to: 1, cells: 2, periodic: true}, y: {to: 1, cells: 32}}
        materials: {fluid: {viscosity: 1}}
        flow: {force: [1, 0]}
        scalars: {C: {diffusivity: 1, drift: [0, -shear_rate]}}
        boundaries: {y_min: {slip: true, C: 1}}
        time: steady
        monitors: {error: {max: abs(C - exp(-y^2/2))}}
    """)
    assert result.monitors["error"] < 1e-3


def test_units_do_not_matter(buran):
    def run(length, speed, density):
        stress, rate = density * speed**2, speed / length
        return buran.run(f"""
            grid: {{x: {{to: {length}, cells: 16}}, y: {{to: {length}, cells: 16}}}}
            materials:
              fluid: {{density: {density}, viscosity: 0.1*{stress / rate**0.4}*shear_rate^(-0.6)}}
            flow: {{}}
            boundaries: {{y_max: {{velocity: [{speed}, 0]}}}}
            time: steady
            monitors: {{vortex: {{min: stream_function/{speed * length}}}}}
        """)

    plain, scaled = run(1, 1, 1), run(2e-3, 0.05, 1200)
    assert scaled.monitors == pytest.approx(plain.monitors, rel=1e-6)
    assert scaled.summary["steps"] == pytest.approx(plain.summary["steps"], rel=0.2)


def test_expansion_of_the_temperature(buran):
    """Between walls at -1 and 1, a buoyancy of T^3 drives v = (x - x^5)/20."""
    orders = orders_in_space(buran, """
        parameters: {n: 8}
        grid: {x: {from: -1, to: 1, cells: n}, y: {to: 1, cells: 2, periodic: true}}
        materials: {fluid: {viscosity: 1, conductivity: 1, expansion: (T - 5)^2}}
        flow: {gravity: [0, -1], reference_temperature: 5}
        heat: {}
        boundaries: {x_min: {T: 4}, x_max: {T: 6}}
        time: steady
        monitors: {error: {rms: v - (x - x^5)/20}}
    """, 16)
    assert orders["error"] >= 1.8


@pytest.mark.parametrize("viscosity, time, status, words", [
    ("y - 0.5", "steady", 2, "is negative or zero at"),
    ("sqrt(y - 0.5)", "steady", 2, "is not a finite number at"),
    ("1 - 0.2*shear_rate", "steady", 2, "is negative or zero at"),
    ("1 - 2*t", "{end: 1}", 3, "is negative at"),
    ("1 + viscosity", "steady", 2, "cannot depend on itself")])
def test_unsound_viscosity(buran, viscosity, time, status, words):
    result = buran.run(cavity(viscosity, 8), set={"time": time}, status=None)
    assert words in result.stderr and "viscosity" in result.stderr and result.status == status


def test_bitumen(buran, inputs):
    def run(a, swirl):
        return buran.run(inputs / "swirling_bitumen.yaml",
                         set={"n": 40, "a": a, "Ro": swirl, "output": "none"}).monitors

    wide, narrow, swirled, turned = run(0.08, 0), run(0.05, 0), run(0.05, 4), run(0.05, 8)
    assert narrow["eddy_length"] > wide["eddy_length"] > 0
    assert narrow["eddy_length"] > swirled["eddy_length"] > turned["eddy_length"]
    assert swirled["least_on_axis"] > 0 > turned["least_on_axis"]


MIXED = """
    grid:
      coordinates: axisymmetric
      x: {to: 2, cells: 12}
      y: {to: 1, cells: 8, stretch: 2}
    materials:
      fluid: {viscosity: 0.2*exp(-T)*shear_rate^(-0.4), conductivity: 0.1, expansion: 1 + T}
    regions: {ring: {material: none, sphere: {center: [0.9, 0.47], radius: 0.2}}}
    flow: {gravity: [-1, 0], reference_temperature: 0}
    heat: {source: viscosity*shear_rate^2}
    boundaries:
      x_min: {velocity: [1, 0, y], T: 0}
      x_max: {pressure: 0}
      y_max: {stress: [0.1, 0, 0.1]}
    monitors: {drag: {force: x, over: ring}, thickest: {max: viscosity}}
"""

BOX = """
    grid: {x: {to: 1, cells: 6}, y: {to: 1, cells: 4, periodic: true}, z: {to: 1, cells: 5}}
    materials: {fluid: {viscosity: (1 + x + sin(2*pi*y)^2)*shear_rate^0.5}}
    flow: {force: [0, x, 0]}
    boundaries: {z_max: {velocity: [1, 0, 0]}}
"""


@pytest.mark.parametrize("case, time, pause, grid", [
    (MIXED, "steady", 7, "1x4"), (MIXED, "{end: 0.1, step: 0.02}", 2, "2x2"),
    (MIXED, "{end: 0.1, step: 0.02, scheme: weighted, weight: 0.6}", 2, "2x2"),
    (BOX, "{end: 0.01}", 5, "1x2x2"),
    pytest.param(cavity("1 + 10/shear_rate", 16), "steady", 555, "2x2", marks=pytest.mark.slow)],
    ids=["steady", "stages", "weighted", "box", "plugs"])
def test_same_bits(buran, case, time, pause, grid):
    assert_same_bits(buran, case, {"time": time}, pause=pause, before=grid)

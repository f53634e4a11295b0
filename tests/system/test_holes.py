"""The walls of holes: order, balances, slivers and motion."""

import math

import pytest

# T = exp(x) cos(y) + r^2 has a source of -4. The hole is off the grid's symmetry lines.
EXACT = "exp(x)*cos(y) + x^2 + y^2"
INWARD = "-((exp(x)*cos(y) + 2*x)*(x - a) + (2*y - exp(x)*sin(y))*(y - b))/R"
CONDITIONS = {
    "value": f"'{EXACT}'",
    "flux": f"{{flux: '{INWARD}'}}",
    "transfer": f"{{transfer: 5, ambient: '{EXACT} + ({INWARD})/5'}}",
    "firm": f"{{transfer: 1e5, ambient: '{EXACT} + ({INWARD})/1e5'}}",
}
ROUND_HOLE = """
parameters: {{n: 32, a: 0.013, b: -0.021, R: 0.37}}
grid: {{x: {{from: -1, to: 1, cells: n}}, y: {{from: -1, to: 1, cells: n, stretch: 1.5}}}}
materials: {{solid: {{conductivity: 1}}}}
regions: {{ball: {{material: none, sphere: {{center: [a, b], radius: R}}}}}}
heat: {{source: -4}}
boundaries:
  x_min: {{T: '{exact}'}}
  x_max: {{T: '{exact}'}}
  y_min: {{T: '{exact}'}}
  y_max: {{T: '{exact}'}}
  ball: {{T: {condition}}}
time: steady
solver: {{tolerance: 1e-12}}
monitors:
  error: {{rms: 'T - ({exact})'}}
  on_wall: {{rms: 'T - ({exact})', over: ball}}
  wall: {{flux: T, over: ball}}
  west: {{flux: T, over: x_min}}
  east: {{flux: T, over: x_max}}
  south: {{flux: T, over: y_min}}
  north: {{flux: T, over: y_max}}
  volume: {{integral: 1}}
"""


def round_hole(kind):
    return ROUND_HOLE.format(exact=EXACT, condition=CONDITIONS[kind])


@pytest.mark.parametrize("kind", CONDITIONS)
def test_second_order_and_balance_at_a_round_hole(buran, kind):
    coarse, fine = (buran.run(round_hole(kind), set={"n": n}).monitors for n in (64, 256))
    assert math.log(coarse["error"] / fine["error"], 4) > 1.8
    assert fine["on_wall"] < (1e-12 if kind == "value" else coarse["on_wall"] / 4**1.8)
    assert fine["wall"] == pytest.approx(-4 * math.pi * 0.37**2, rel=2e-3)
    inflow = sum(coarse[name] for name in ("wall", "west", "east", "south", "north"))
    assert inflow == pytest.approx(4 * coarse["volume"], rel=1e-9)


SLIVERS = """
parameters: {edge: 0.75}
grid: {x: {to: 1, cells: 16}, y: {to: 1, cells: 16}}
materials: {solid: {conductivity: 1}}
regions:
  slab: {material: none, where: x > edge}
  ball: {material: none, sphere: {center: [0.33, 0.5], radius: 0.1876}}
heat: {initial: 'if(y > 0.5, 1, 0)'}
boundaries: {ball: {T: {flux: 2}}}
time: {end: 0.05, scheme: explicit}
monitors:
  heat: {integral: T}
  area: {integral: 1, over: ball}
  hottest: {max: T}
"""


@pytest.mark.quick
def test_slivers_keep_the_step_and_the_heat(buran):
    whole = buran.run(SLIVERS).summary["steps"]
    run = buran.run(SLIVERS, set={"edge": 0.75 + 1e-6})
    assert run.summary["steps"] == whole <= 0.05 * 4 * 16**2 / 0.9
    heat = run.history["heat"]
    assert heat[-1] - heat[0] == pytest.approx(2 * 0.05 * run.monitors["area"], rel=1e-11)
    implicit = buran.run(SLIVERS, set={"edge": 0.75 + 1e-6, "time.scheme": "implicit"})
    assert run.monitors["hottest"] == pytest.approx(implicit.monitors["hottest"], rel=0.01)


STIRRED = """
grid: {x: {from: -1, to: 1, cells: 33}, y: {from: -1, to: 1, cells: 31}}
regions:
  core: {material: none, sphere: {center: [0, 0], radius: 0.3}}
  rim: {material: none, sphere: {center: [0, 0], radius: 0.95}, outside: true}
flow: {prescribed: [-y, x]}
scalars:
  C: {initial: 1, diffusivity: 0.01}
  D: {initial: 0, diffusivity: 0.05}
boundaries:
  hot: {side: core, where: x > 0, D: 1}
time: {end: 0.5}
monitors:
  departure: {max: abs(C - 1)}
  least: {min: D}
  most: {max: D}
  uptake: {flux: D, over: hot}
"""


def test_a_flow_between_circles_keeps_bounds(buran):
    monitors = buran.run(STIRRED).monitors
    assert monitors["departure"] < 1e-12
    assert monitors["least"] >= -1e-12 and 0.5 < monitors["most"] <= 1
    assert monitors["uptake"] > 0


RECEDING = """
parameters: {n: 40}
grid: {x: {from: -8, to: 2, cells: n}}
materials: {solid: {conductivity: 1}}
regions: {flame: {material: none, where: x > 1.93 - t}}
heat: {initial: exp(x - 1.93)}
boundaries: {flame: {T: 1}, x_min: {T: exp(t - 9.93)}}
time: {end: 2, step: 2/n}
monitors: {error: {rms: T - exp(x - 1.93 + t)}, heat: {flux: T, over: flame}}
"""
ADVANCING = {"regions.flame.where": "x > -1.1 + t", "heat.initial": "exp(-x - 1.1)",
             "grid.x.from": -2, "boundaries.x_min.T": "exp(t + 0.9)",
             "monitors.error.rms": "T - exp(t - x - 1.1)"}


@pytest.mark.parametrize("changes", [{}, ADVANCING], ids=["receding", "advancing"])
def test_a_moving_wall_carries_the_travelling_wave(buran, changes):
    coarse, fine = (buran.run(RECEDING, set={"n": n, **changes}).monitors for n in (40, 160))
    assert math.log(coarse["error"] / fine["error"], 4) > 1.8
    assert abs(fine["heat"]) == pytest.approx(1, rel=0.03)


def test_the_thermocouple_depends_on_its_radius_over_the_wave(buran, inputs):
    case = inputs / "thermocouple.yaml"
    slow = buran.run(case, set={"n": 2}).monitors
    fast = buran.run(case, set={"n": 2, "R": 10e-6, "speed": 10e-3}).monitors
    assert fast["reading"] == pytest.approx(slow["reading"], rel=1e-6)
    assert 300 < slow["reading"] < slow["undisturbed"]


@pytest.mark.parametrize("case", [STIRRED, RECEDING, round_hole("firm")],
                         ids=["stirred", "moving", "steady"])
def test_same_bits_with_holes(buran, case):
    alone = buran.run(case)
    shared = buran.run(case, ranks=4)
    assert (shared.checksum, shared.monitors) == (alone.checksum, alone.monitors)
    if "steady" not in case:
        paused = buran.run(case, "--max-steps", "7", ranks=3, status=75)
        resumed = buran.run(case, "--resume", out=paused.out)
        assert (resumed.checksum, resumed.monitors) == (alone.checksum, alone.monitors)


SHELL = """
grid: {coordinates: axisymmetric, x: {from: -1, to: 1, cells: 64}, y: {to: 1, cells: 32}}
materials: {inner: {conductivity: 20}, outer: {conductivity: 20}}
regions:
  coat: {material: outer, sphere: {center: [0, 0], radius: 0.6}, outside: true}
  core: {material: none, sphere: {center: [0, 0], radius: 0.33}}
  space: {material: none, sphere: {center: [0, 0], radius: 0.93}, outside: true}
heat: {initial: 300, unit: kelvin}
boundaries: {core: {T: {flux: 1e4}}, space: {T: {emissivity: 0.8, ambient: 300}}}
time: steady
monitors:
  skin: {mean: T, over: space}
  heart: {mean: T, over: core}
  lost: {flux: T, over: space}
"""


def test_a_spherical_shell_radiates_what_its_core_gives(buran):
    monitors = buran.run(SHELL).monitors
    power = 1e4 * 4 * math.pi * 0.33**2
    skin = (300**4 + power / (4 * math.pi * 0.93**2 * 0.8 * 5.670374419e-8))**0.25
    assert monitors["lost"] == pytest.approx(-power, rel=1e-3)
    assert monitors["skin"] == pytest.approx(skin, rel=2e-4)
    drop = power / (4 * math.pi * 20) * (1 / 0.33 - 1 / 0.93)
    assert monitors["heart"] - monitors["skin"] == pytest.approx(drop, rel=3e-3)


def test_a_fixed_explicit_step_survives_nodes_on_a_held_wall(buran):
    case = SLIVERS.replace("{flux: 2}}", "1}, slab: {T: 0}")
    explicit = buran.run(case, set={"edge": 0.71875 + 1e-7, "time.step": 0.24 / 16**2})
    implicit = buran.run(case, set={"edge": 0.71875 + 1e-7, "time.scheme": "implicit"})
    assert explicit.monitors["hottest"] <= 1
    assert explicit.monitors["heat"] == pytest.approx(implicit.monitors["heat"], rel=3e-3)


def test_a_settling_bowl_keeps_its_amount(buran):
    monitors = buran.run("""
grid: {x: {from: -1, to: 1, cells: 30}, y: {from: -1, to: 1, cells: 30}}
regions: {bowl: {material: none, sphere: {center: [0.01, 0], radius: 0.9}, outside: true}}
scalars: {C: {initial: 1, diffusivity: 0.5, drift: [0, -0.5]}}
time: steady
monitors: {all: {mean: C}, high: {value: C, at: [0, 0.5]}, low: {value: C, at: [0, -0.5]}}
""").monitors
    assert monitors["all"] == pytest.approx(1, rel=1e-9)
    assert monitors["low"] / monitors["high"] == pytest.approx(math.e, rel=2e-3)


@pytest.mark.parametrize("wall", [1, "{transfer: 500, ambient: 1}"])
def test_an_insulated_hole_takes_no_heat_from_one_that_it_touches(buran, wall):
    monitors = buran.run(f"""
grid: {{x: {{to: 1, cells: 9}}, y: {{to: 1, cells: 9}}}}
materials: {{solid: {{conductivity: 1, heat_source: 2}}}}
regions:
  hot: {{material: none, box: {{x: [0.525, 0.75], y: [0.35, 0.534]}}}}
  plug: {{material: none, sphere: {{center: [0.45, 0.385], radius: 0.14}}}}
heat: {{}}
boundaries: {{hot: {{T: {wall}}}}}
time: steady
monitors: {{hot: {{flux: T, over: hot}}, plug: {{flux: T, over: plug}}, made: {{integral: 2}}}}
""").monitors
    assert monitors["plug"] == 0
    assert monitors["hot"] == pytest.approx(-monitors["made"], rel=1e-6)

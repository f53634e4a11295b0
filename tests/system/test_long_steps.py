"""Steps of a flow that are implicit in every term: transient SIMPLE, and the weighted scheme."""

import math

import numpy as np
import pytest

from manufactured import assert_second_order, orders_in_time, stretched_grid
from test_order_flow import moving_walls, open_ends, sheared_layer
from test_swirl import manufactured as swirling

SIMPLE = {"solver.coupling": "simple"}
QUIET = {"checkpoint": "none"}


def iterated(case):
    return case.replace("tolerance: 1e-10", "tolerance: 1e-10, coupling: simplec")


def weighted(weight, rest="end: 0.25"):
    return f"{{{rest}, scheme: weighted, weight: {weight}}}"


@pytest.mark.parametrize("flow, fields", [
    (moving_walls, ["velocity", "p"]), (sheared_layer, ["velocity", "p"]),
    (open_ends, ["velocity"])])  # whose pressure is a straight line at any step
def test_second_order_by_default(buran, flow, fields):
    case = iterated(flow("xy", "{end: 0.5}"))
    assert_second_order(orders_in_time(buran, case, 1 / 64, fields))


def test_second_order_with_swirl(buran):
    case = swirling("{end: 0.5}") + "    solver: {tolerance: 1e-10, coupling: simple}"
    assert_second_order(orders_in_time(buran, case, 1 / 64, ["velocity"]))


@pytest.mark.parametrize("weight, order", [(0, 1), (0.3, 1), (0.5, 2), (1, 1)])
def test_order_of_the_weighted_scheme(buran, weight, order):
    orders = orders_in_time(buran, moving_walls("xy", weighted(weight, "end: 0.125")), 1 / 128,
                            ["velocity"])
    assert orders["velocity"] == pytest.approx(order, abs=0.1)


SHEAR_WAVE = """
    grid:
      x: {to: 1, cells: 4, periodic: true}
      y: {to: 2*pi, cells: 8, periodic: true}
    materials: {fluid: {density: 2, viscosity: 0.5}}
    flow: {initial: [sin(y), 0]}
    solver: {tolerance: 1e-13}
    monitors: {amplitude: {mean: 2*u*sin(y)}}
"""
DECAY = 0.25 * (math.sin(math.pi / 8) / (math.pi / 8)) ** 2  # of that wave on its grid


@pytest.mark.parametrize("weight, step", [(0, 0.05), (0.25, 0.1), (0.5, 20), (0.7, 3), (1, 20)])
def test_amplification_factor_of_the_weighted_scheme(buran, weight, step):
    time = weighted(weight, f"end: {3 * step}, step: {step}")
    amplitudes = buran.run(SHEAR_WAVE, set={"time": time}).history["amplitude"]
    factor = (1 - (1 - weight) * DECAY * step) / (1 + weight * DECAY * step)
    assert amplitudes == pytest.approx(factor ** np.arange(4), abs=1e-10)


@pytest.mark.parametrize("weight", [0.5, 0.8])
def test_amplification_factor_under_a_drag(buran, weight):
    result = buran.run(SHEAR_WAVE, set={"time": weighted(weight, "end: 6, step: 2"),
                                        "flow.force": "[-10*u, 0]"})
    factor = (1 - (1 - weight) * (DECAY + 5) * 2) / (1 + weight * (DECAY + 5) * 2)
    assert result.history["amplitude"] == pytest.approx(factor ** np.arange(4), abs=1e-10)


def test_amplitudes_of_backward_differences(buran):
    result = buran.run(SHEAR_WAVE, set={"time": "{end: 12, step: 3}", **SIMPLE})
    expected = [1, 1 / (1 + 3 * DECAY)]
    for _ in range(3):
        expected.append((4 * expected[-1] - expected[-2]) / (3 + 6 * DECAY))
    assert result.history["amplitude"] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("time, solver", [
    ("{end: 0.5}", "coupling: simplec"), (weighted(0.5, "end: 0.5"), "coupling: auto")])
def test_heat_scalars_and_a_body_keep_the_order(buran, time, solver):
    case = f"""
        parameters: {{n: 10}}
        grid: {stretched_grid("xy")}
        materials:
          fluid: {{viscosity: 0.02, conductivity: 0.03, expansion: 1}}
        regions:
          rod: {{material: none, sphere: {{center: [0.45, 0.55], radius: 0.17}}}}
        flow: {{gravity: [0, -10], force: [3*t*C, 0]}}
        heat: {{initial: 0, source: 4*t*cos(pi*x), convection: central}}
        scalars:
          C: {{initial: y, diffusivity: 0.01, source: -C*T, convection: quick}}
        time: {time}
        solver: {{tolerance: 1e-9, {solver}}}
        output: {{derived: {{speed: u + v}}}}
    """
    runs = [buran.run(case, set={"time.step": 1 / n, **QUIET}).fields() for n in (32, 64, 128)]
    for name in ("speed", "T", "C"):
        coarse, fine = (np.linalg.norm(np.nan_to_num(runs[n][name] - runs[n + 1][name]))
                        for n in (0, 1))
        assert math.log2(coarse / fine) > 1.85, name


STREAM = """
    parameters: {nu: 0.1, U: 50}
    grid:
      x: {to: 1, cells: 8, periodic: true}
      y: {to: 2*pi, cells: 32, periodic: true}
    materials: {fluid: {viscosity: nu}}
    flow: {initial: [U + sin(y), 0]}
    monitors: {error: {rms: u - U - exp(-nu*t)*sin(y)}}
"""


@pytest.mark.parametrize("time, steps", [
    ("{end: 5, step: 0.25, scheme: implicit}", 20), ("{end: 5, step: 0.25}", 20),
    ("{end: 5, cfl: 100, scheme: implicit}", 30)])
def test_a_courant_number_of_100_needs_no_solver_section(buran, time, steps):
    result = buran.run(STREAM, set={"time": time})
    assert result.monitors["error"] < 1e-3
    assert result.summary["steps"] <= steps
    assert "warning" not in result.stderr


STEADY_FLOWS = {
    "lid": """
        grid: {x: {to: 1, cells: 16}, y: {to: 1, cells: 16}}
        materials: {fluid: {viscosity: 0.0025}}
        flow: {}
        boundaries: {y_max: {velocity: [1, 0]}}
        monitors: {probe: {value: u, at: [0.5, 0.3]}}
    """,
    "heated": """
        grid: {x: {to: 1, cells: 16, stretch: 2}, y: {to: 1, cells: 16}}
        materials: {air: {viscosity: 0.003, conductivity: 0.004, expansion: 1}}
        flow: {gravity: [0, -1], reference_temperature: 0.5}
        heat: {initial: 0.5}
        boundaries: {x_min: {T: 1}, x_max: {T: 0}}
        monitors: {probe: {flux: T, over: x_min}}
    """,
    "body": """
        grid: {x: {to: 3, cells: 30}, y: {to: 1, cells: 14}}
        materials: {fluid: {viscosity: 0.02}}
        regions: {rod: {material: none, sphere: {center: [0.8, 0.47], radius: 0.2}}}
        flow: {}
        scalars: {C: {diffusivity: 0.01}}
        boundaries: {x_min: {velocity: [1, 0], C: y}, x_max: {pressure: 0}}
        monitors: {drag: {force: x, over: rod}, C_out: {rms: C, over: x_max}}
    """,
    "swirl": """
        grid: {coordinates: axisymmetric, x: {to: 1.5, cells: 16}, y: {to: 1, cells: 12}}
        materials: {fluid: {viscosity: 0.005}}
        flow: {}
        boundaries: {x_max: {velocity: [0, 0, y]}}
        monitors: {probe: {value: u, at: [0.7, 0.3]}}
    """,
}
STEADY_FLOWS.update(
    thinning=STEADY_FLOWS["lid"].replace("0.0025", "0.02/sqrt(shear_rate)"),
    slipping=STEADY_FLOWS["body"].replace("x_max: {p", "rod: {slip: true}, x_max: {p"),
    dragged=STEADY_FLOWS["lid"].replace("flow: {}", "flow: {force: [-1e3*(x < 0.3)*u, -v^3]}"))


@pytest.mark.parametrize("time", ["{end: 4e6, step: 1e6, scheme: implicit}",
                                  weighted(1, "end: 3e6, step: 1e6")], ids=["bdf2", "euler"])
@pytest.mark.parametrize("name", STEADY_FLOWS)
def test_huge_steps_reach_the_steady_flow(buran, name, time):
    steady, marched = (buran.run(STEADY_FLOWS[name], set={"time": each, **QUIET}).monitors
                       for each in ("steady", time))
    assert marched == pytest.approx(steady, rel=1e-5)


@pytest.mark.parametrize("time", ["{end: 0.5}", weighted(0, "end: 0.5"), weighted(0.3, "end: 0.5"),
                                  weighted(0.5, "end: 0.5")])
def test_slivers_neither_limit_the_step_nor_ring(buran, time):
    case = STEADY_FLOWS["body"].replace("radius: 0.2", "radius: 0.2001")
    staged = buran.run(case, set={"time": "{end: 0.5}", **QUIET})
    result = buran.run(case, set={"time": time, **SIMPLE, **QUIET})
    assert result.history["drag"][-4:] == pytest.approx(staged.monitors["drag"], rel=0.02)
    assert result.summary["steps"] < 150  # whole cells allow forward Euler about 120


def test_a_fixed_step_outlasts_a_sudden_stream(buran):
    """The stages serve until the inflow jumps, and the step that meets it is taken again."""
    settings = {"boundaries.x_min.velocity": "[0.01 + (t > 2), 0]", **QUIET}
    steady = buran.run(STEADY_FLOWS["body"], set={
        "time": "steady", "boundaries.x_min.velocity": "[1.01, 0]"}).monitors
    result = buran.run(STEADY_FLOWS["body"], set={"time": "{end: 30, step: 1}", **settings})
    assert result.monitors["drag"] == pytest.approx(steady["drag"], rel=1e-4)


@pytest.mark.parametrize("settings", [
    {"heat.initial": "y + 1e-6*sin(3*x)", "boundaries": "{y_min: {T: 0}, y_max: {T: 1}}"},
    {"flow": "{initial: [1e-6, 0], force: [v, -u]}", "boundaries": "null",
     "grid": "{x: {to: 1, cells: 4, periodic: true}, y: {to: 1, cells: 4, periodic: true}}"}],
    ids=["stratified", "rotating"])
def test_waves_far_faster_than_a_fixed_step_do_not_grow(buran, settings):
    result = buran.run(STEADY_FLOWS["heated"], set={
        "time": "{end: 50, step: 5}", "monitors": "{speed: {max: abs(v)}}", **settings})
    assert result.history["speed"].max() < 1e-6


def test_a_step_that_does_not_converge_ends_the_run(buran):
    result = buran.run(STEADY_FLOWS["lid"], status=3, set={
        "time": "{end: 20, step: 10}", "solver.max_iterations": 3, **SIMPLE})
    assert "did not converge in 3 iterations" in result.stderr
    assert result.field_files


def test_an_unstable_weight_ends_the_run(buran):
    result = buran.run(STEADY_FLOWS["lid"], status=3, set={
        "time": weighted(0.4, "end: 100, step: 2"), "materials.fluid.viscosity": 0.1})
    assert "shorter step" in result.stderr


def test_slivers_do_not_slow_a_step_s_iteration(buran):
    """Some cells on this grid are open by less than 1e-4."""
    result = buran.run(STEADY_FLOWS["body"], set={
        "grid": "{x: {from: 0.5, to: 1.1, cells: 180}, y: {from: 0.2, to: 0.75, cells: 220}}",
        "time": "{end: 0.0005, step: 0.0005}", "scalars": "null", "boundaries.x_min.C": "null",
        "monitors": "none", "output": "none", **SIMPLE, **QUIET})
    assert result.residuals["u_iterations"][-1] < 100


def test_melting_agrees_with_the_stages(buran):
    settings = {"materials.air.melting": "{solidus: 0.3, liquidus: 0.4, latent_heat: 2}", **QUIET}
    staged, long = (buran.run(STEADY_FLOWS["heated"], set={"time": time, **settings}).monitors
                    for time in ("{end: 3}", weighted(0.6, "end: 3, step: 0.1")))
    assert long == pytest.approx(staged, rel=0.01)


def test_a_plastic_fluid_converges_in_short_steps(buran):
    settings = {"materials.fluid.viscosity": "0.02 + 0.1/(0.01 + shear_rate)", **QUIET}
    staged, centred = (buran.run(STEADY_FLOWS["body"], set={"time": time, **settings}).monitors
                       for time in ("{end: 0.004}", weighted(0.5, "end: 0.004")))
    assert centred["drag"] == pytest.approx(staged["drag"], rel=0.01)


# Over 4096 cells, as smaller loops are not threaded.
EVERYTHING = """
    grid: {x: {to: 2, cells: 83, stretch: 2}, y: {to: 1, cells: 51}}
    materials: {fluid: {viscosity: 0.02*exp(-T/4), conductivity: 0.02, expansion: 1}}
    regions:
      rod: {material: none, sphere: {center: [0.7, 0.47], radius: 0.17}}
      wall: {material: none, box: {x: [1.71, 1.8]}}
    flow: {gravity: [0, -1]}
    heat: {}
    scalars: {C: {initial: y, diffusivity: 0.01}}
    boundaries:
      x_min: {velocity: [0.01 + (t > 0.11), 0], T: y}
      vent: {side: y_max, where: x > 1.2 && x < 1.6, pressure: 0}
      rod: {slip: true}
    solver: {tolerance: 1e-4}
    monitors: {drag: {force: x, over: rod}, heat: {flux: T, over: vent}}
"""
SOUND = {"flow.sound_speed": 30, "boundaries.x_max.flow_rate": 0.01}
SAME_BITS = {
    "taking_over": {"time": "{end: 0.25, step: 0.05}"},
    "taking_over_with_sound": {"time": "{end: 0.25, step: 0.05}", **SOUND},
    "weighted_with_sound": {"time": weighted(0.6, "end: 0.01"), **SOUND},
    "paced": {"time": "{end: 0.01, cfl: 20}"},
}


@pytest.mark.parametrize("name", [
    name if name.endswith("sound") else pytest.param(name, marks=pytest.mark.slow)
    for name in SAME_BITS])
def test_same_bits(buran, name):
    def run(*options, **keywords):
        return buran.run(EVERYTHING, *options, set=SAME_BITS[name], **keywords)

    last = ("--max-steps", 4)
    expected = run(*last, status=75)
    run("--max-steps", 1, ranks=3, out="paused", status=75)
    run("--resume", "--max-steps", 3, threads=2, out="paused", status=75)
    resumed = run("--resume", *last, ranks=2, out="paused", status=75)
    assert resumed.checksum == expected.checksum
    assert resumed.monitors == expected.monitors


def test_a_stalled_step_heeds_the_wall_limit(buran):
    """A force that always opposes the flow, and outweighs what drives it, leaves no solution."""
    result = buran.run(STEADY_FLOWS["lid"], "--wall-limit", "0:01", status=3, timeout=120, set={
        "grid": "{x: {to: 1, cells: 4, periodic: true}, y: {to: 1, cells: 4}}", "monitors": "null",
        "flow.force": "['if(u > 0.1, -10, 10)', 0]", "time": "{end: 20, step: 10}",
        "solver.max_iterations": 10**9, **SIMPLE})
    assert "given up for --wall-limit" in result.stderr and result.field_files

"""The warnings of `check` and of a run's start: each is given where theory says, its cure works,
and sound cases get none."""

import os
import re
import shutil

import numpy as np
import pytest
from pytest import approx

from conftest import BINARY

ROD = """
    grid: {x: {from: 0, to: 1, cells: 20}}
    materials: {rod: {conductivity: 1}}
    heat: {initial: 0}
    boundaries: {x_min: {T: 0}, x_max: {T: 1}}
    time: steady
"""

STREAM = """
    grid: {x: {from: 0, to: 1, cells: 20}}
    flow: {prescribed: [1]}
    scalars: {C: {diffusivity: 0.01, convection: central}}
    boundaries: {x_min: {C: 0}, x_max: {C: 1}}
    time: steady
"""

WAVE = """
    grid: {x: {from: 0, to: 1, cells: 50, periodic: true}}
    flow: {prescribed: [1]}
    scalars: {C: {initial: sin(2*pi*x) + 0.01*noise()}}
    time: {end: 4, scheme: explicit}
"""

CAVITY = """
    grid: {x: {from: 0, to: 1, cells: 16}, y: {from: 0, to: 1, cells: 16}}
    materials: {air: {viscosity: 0.01, conductivity: 0.01, expansion: 1}}
    flow: {}
    boundaries: {y_max: {velocity: [1, 0]}}
    time: steady
"""

CHANNEL = """
    grid: {x: {from: 0, to: 2, cells: 16, periodic: true}, y: {from: 0, to: 1, cells: 8}}
    materials: {water: {viscosity: 0.1}}
    flow: {force: [1, 0]}
    time: steady
"""

PLATE = """
    grid: {x: {from: 0, to: 1, cells: 16}, y: {from: 0, to: 1, cells: 16}}
    materials: {plate: {conductivity: 1}}
    heat: {source: 2}
    time: steady
"""

HEATED = {"heat": "{}", "flow": "{gravity: [0, -1], reference_temperature: 0}",
          "boundaries": "{x_min: {T: 0.5}, x_max: {T: -0.5}}"}
SLIPPING = {"boundaries.y_min": "{slip: true}", "boundaries.y_max": "{slip: true}"}
OPEN = {"grid.x.periodic": "false", "flow": "{}", "boundaries.x_max": "{pressure: 0}"}
PARTED = {"regions": "{gap: {material: none, box: {x: [0.375, 0.5]}}}", "boundaries.x_min.T": 0}
HOLE = {"regions": "{bore: {material: none, sphere: {center: [0.5, 0.5], radius: 0.25}}}"}
TURBULENT = {"flow.turbulence": "{model: k_epsilon, k: 0.1, epsilon: 0.1}"}


def short_name(value):
    return "case" if isinstance(value, str) and "\n" in value else None


def advice(buran, case, changes=None, **launch):
    """The one warning, or an empty string."""
    lines = buran.check(case, set=changes, **launch).stderr.splitlines()
    assert len(lines) <= 1 and all(line.startswith("warning: ") for line in lines)
    return "".join(lines)


def number(pattern, text):
    return float(re.search(pattern.replace("#", r"(-?\d[\d.]*(?:e[-+]\d+)?)"), text)[1])


def body(shape):
    return {"regions": f"{{post: {{material: none, {shape}}}}}"}


def explicit(step, end=1, scheme="explicit"):
    return {"time": f"{{end: {end}, step: {step}, scheme: {scheme}}}"}


def test_the_examples_need_no_advice(buran, inputs):
    for name in ("lid_cavity", "heated_cavity", "taylor_green", "drifting_puff", "brick_wall",
                 "settling_column", "backward_step", "cylinder_in_channel", "curved_floor"):
        assert advice(buran, inputs / f"{name}.yaml") == ""


def test_central_convection_wiggles_until_it_has_the_advised_cells(buran):
    coarse = buran.run(STREAM, "--quiet", ranks=2)
    assert coarse.stderr.count("warning") == 1 and coarse.stdout == ""
    assert re.search(r"case.yaml:\d+:\d+: scalars.C: the cell Peclet number", coarse.stderr)
    assert number("is #", coarse.stderr) == 5 and coarse.fields()["C"].min() < -0.01
    assert number("# cells", coarse.stderr) == 50
    fine = buran.run(STREAM, set={"grid.x.cells": 50})
    assert fine.stderr == "" and fine.fields()["C"].min() > -1e-6


@pytest.mark.parametrize("case, changes, peclet", [
    (STREAM, {"scalars.C.convection": "upwind"}, 5),
    (STREAM, {"scalars.C.convection": "quick"}, 5),
    (STREAM, {"scalars.C.drift": "[2]"}, 15),
    (STREAM, {"flow.prescribed": "[t]", "time": "{end: 2}"}, 10),
    (STREAM, {"grid.x": "[{from: 0, to: 0.5, cells: 5}, {to: 1, cells: 100}]"}, 10),
    (ROD, {"flow": "{prescribed: [2]}", "heat.convection": "central",
           "materials.rod": "{conductivity: 2, density: 10, heat_capacity: 8}"}, 4),
    (CAVITY, {"scalars": "{C: {diffusivity: 0.001, convection: central}}",
              "boundaries.x_min.C": 1}, 62.5),
    (CAVITY, {"materials.air.viscosity": 1e-4}, 625),
    (CAVITY, {"materials.air.viscosity": 1e-4, "time": "{end: 1}",
              "boundaries.y_max.velocity": "[t, 0]"}, 625),
    (CAVITY, {"flow.convection": "upwind"}, 6.25),
    (CAVITY, {**HEATED, "materials.air.viscosity": 1e-4, "materials.air.conductivity": 1e-4}, 156),
    (CHANNEL, {**body("box: {x: [0.5, 1], y: [0.25, 0.75]}"), "flow": "{flow_rate: [200, 0]}"},
     250)],
    ids=short_name)
def test_the_cell_peclet_number(buran, case, changes, peclet):
    assert number(r"Peclet.*? (?:is|be)(?: about)? #", advice(buran, case, changes)) == peclet


@pytest.mark.parametrize("case, changes", [
    (STREAM, {"scalars.C.convection": "van_leer"}),
    (PLATE, {"flow": "{prescribed: [0, 40]}", "heat.convection": "central", "grid.x.cells": 2,
             "grid.y.cells": 20, "boundaries.y_min.T": 0}),
    (WAVE, {"scalars.C.convection": "quick"}),
    (CAVITY, {"materials.air.viscosity": 1e-3, "grid.x.stretch": 8, "grid.y.stretch": 8}),
    (CHANNEL, {"materials.water.viscosity": 1e-4}),
    (CAVITY, {**HEATED, **explicit(0.4), "materials.air.viscosity": 1e-4, "heat.initial": "y",
              "boundaries": "{y_min: {T: 0}, y_max: {T: 1}}", "materials.air.conductivity": 1e-4}),
    (ROD, explicit(1, scheme="implicit")),
    (ROD, explicit(1, end=1e-3)),
    (WAVE, {"scalars.C.convection": "cabaret", **explicit(0.1)}),
    (WAVE, {"time.cfl": 5}),
    (CAVITY, {"time": "{end: 1, step: 1}"}),
    (CAVITY, {"flow.sound_speed": 1000, **explicit(0.01)}),
    (PLATE, {"heat.source": "2 - T"}),
    (PLATE, {**HOLE, "boundaries.bore.T": "{transfer: 1, ambient: 0}"}),
    (PLATE, {"flow": "{prescribed: [x, 0]}"}),
    (PLATE, {"regions": PARTED["regions"], "heat.source": 0, "boundaries.x_min.T": 0}),
    (ROD, {"heat.source": "9.8*T"}),
    (ROD, {"scalars": "{C: {diffusivity: 1, source: T}}", "heat.source": "-C"}),
    (CHANNEL, {"boundaries.y_max": "{slip: true}"}),
    (CHANNEL, {**SLIPPING, "flow.force": "[1 - u, 0]"}),
    (CHANNEL, {**SLIPPING, "flow.force": "[cos(pi*y), 0]"}),
    (CHANNEL, {**SLIPPING, "boundaries.y_max": "{stress: [-1, 0]}"}),
    (CHANNEL, {**SLIPPING, **OPEN, "boundaries.x_min": "{total_pressure: 1}"}),
    (CHANNEL, body("box: {x: [0, 0.5], y: [0, 0.5]}")),
    (CHANNEL, body("where: x < 0.5 && y < 0.5")),
    (CHANNEL, body("box: {x: [-0.1, 2.1], y: [-1, 0.3]}")),
    (CHANNEL, body("where: y < 0.3 + 0.1*sin(pi*x)")),
    (CHANNEL, {"regions": "{a: {material: none, sphere: {center: [0, 0.5], radius: 0.3}}, "
                          "b: {material: none, sphere: {center: [2, 0.5], radius: 0.3}}}"}),
    (CHANNEL, {**TURBULENT, **body("box: {y: [-1, 0.3]}"), "flow.convection": "quick"})],
    ids=short_name)
def test_no_false_alarm(buran, case, changes):
    assert advice(buran, case, changes) == ""


# Forward Euler bears dx^2/(2 diffusivity), and 2/rate of a source.
@pytest.mark.parametrize("case, changes, cause, limit", [
    (ROD, explicit(0.002), "diffusion of T", 0.00125),
    (ROD, explicit(0.003, scheme="weighted, weight: 0.25"), "diffusion of T", 0.0025),
    (ROD, {**explicit(0.001), "materials.fast": "{conductivity: 1, density: 0.1}",
           "regions": "{end: {material: fast, box: {x: [0.5, 1]}}}"}, "diffusion of T", 0.000125),
    (ROD, {**explicit(0.001), "heat.source": "-18400*T"}, "source of T", 0.0001),
    (WAVE, {**explicit(0.022, 4, "weighted, weight: 0"), "scalars.C.convection": "upwind",
            "scalars.C.diffusivity": 0.01}, "of C", None),
    (WAVE, {**explicit(0.1, 4), "scalars.C.convection": "z_van_leer",
            "scalars.C.diffusivity": 0.01}, "diffusion of C", 0.04),
    (WAVE, explicit(0.05, 4), "convection of C", 0.02),
    (CAVITY, {**explicit(0.4, 20), "materials.air.viscosity": 0.004}, "of the flow", None),
    (CAVITY, {**explicit(0.01), "materials.air.viscosity": 1}, "viscosity of the flow", None),
    (CHANNEL, {**explicit(0.01), "flow.force": "[1 - 1000*u^3 + 500*v, -500*u]"}, "forces", None)],
    ids=short_name)
def test_an_unstable_step_and_its_cure(buran, case, changes, cause, limit):
    warning = advice(buran, case, changes)
    assert re.search(r" time: time.step .* unstable", warning) and cause in warning
    cure = number("`step: #`", warning)
    assert limit is None or cure == approx(limit, rel=0.01)
    cured = buran.run(case, set={**changes, "time.step": cure, "time.end": 200 * cure})
    assert cured.stderr == ""
    assert all(np.abs(f).max() < 2 for name, f in cured.fields().items() if name != "p")


@pytest.mark.parametrize("time", ["step: 0.005", "cfl: 0.5"])
def test_forward_euler_with_central_convection(buran, time):
    result = buran.run(WAVE, status=None, set={
        "scalars.C.convection": "central",
        "time": f"{{end: 4, {time}, scheme: weighted, weight: 0}}"})
    assert re.search("unstable.*central convection of C", result.stderr)
    assert np.abs(result.fields()["C"]).max() > 10


def test_a_courant_number_beyond_the_stages(buran):
    warning = advice(buran, CAVITY, {"time": "{end: 1, cfl: 3}", "solver.coupling": "projection"})
    assert "time.cfl 3 is above" in warning and number("`cfl: #`", warning) < 1.7


@pytest.mark.parametrize("case, changes, net", [
    (PLATE, {}, 2),
    (PLATE, {"grid.x.periodic": "true", "boundaries.y_min.T": "{flux: -5}"}, -3),
    (PLATE, {"heat": "{point_sources: {lamp: {at: [0.3, 0.3], rate: 7}}}"}, 7),
    (PLATE, {**HOLE, "heat.source": 0, "boundaries.bore.T": "{flux: 1}"}, np.pi / 2),
    (PLATE, PARTED, 1),
    (PLATE, {"flow": "{prescribed: [1, 0]}", "boundaries.x_max.T": "{inflow: 0}"}, 2),
    (CAVITY, {"scalars": "{C: {diffusivity: 1, source: 3}}"}, 3),
    (CHANNEL, SLIPPING, 2),
    (CHANNEL, {"grid.y.periodic": "true"}, 2),
    (CHANNEL, {**SLIPPING, "flow": "{}", "boundaries.y_max": "{stress: [3, 0]}"}, 6),
    (CHANNEL, {**SLIPPING, **OPEN, "boundaries.x_min": "{pressure: 4}"}, 4)],
    ids=short_name)
def test_no_steady_state(buran, case, changes, net):
    warning = advice(buran, case, changes)
    assert "no steady state" in warning
    assert number("(?:add up to|net force of) #", warning) == approx(net, rel=0.01)


def test_a_closed_part_is_named_alike_on_any_ranks(buran):
    warning = advice(buran, PLATE, PARTED)
    assert number("closed part near x = #", warning) > 0.5
    result = buran.run(PLATE, "--quiet", set=PARTED, ranks=3, status=3)
    assert result.stderr.count("warning") == 1 and warning in result.stderr


def test_a_balanced_problem_has_no_level(buran):
    result = buran.run(PLATE, set={"boundaries.x_min.T": "{flux: -2}"})
    assert "nothing fixes the level of T" in result.stderr


def test_a_source_that_outgrows_conduction(buran):
    warning = advice(buran, ROD, {"heat.source": "10*T"})
    assert number("at most #", warning) == approx(np.pi**2, rel=0.005)


@pytest.mark.parametrize("shape, shift", [
    ("sphere: {center: [0.1, 0.5], radius: 0.3}", 2),
    ("where: (x - 1.9)^2 + (y - 0.5)^2 < 0.09", -2)])
def test_a_shape_that_crosses_a_periodic_side(buran, shape, shift):
    warning = advice(buran, CHANNEL, body(shape))
    assert "regions.post" in warning and number("moved by #", warning) == shift


def test_k_epsilon_along_an_oblique_wall(buran):
    changes = {**TURBULENT, **body("where: y < 0.3 + 0.2*sin(pi*x)")}
    assert advice(buran, CHANNEL, changes) == ""
    assert "oblique" in advice(buran, CHANNEL, {**changes, "flow.convection": "linear_upwind"})


@pytest.mark.skipif(not shutil.which("taskset"), reason="needs taskset")
@pytest.mark.parametrize("binding", ["mask", "places"])
def test_threads_on_one_core(buran, binding):
    core = min(os.sched_getaffinity(0))
    arguments = ("check", buran.case(ROD))
    if binding == "mask":
        result = buran.command("-c", core, BINARY, *arguments, program="taskset", threads=2)
    else:
        result = buran.command(*arguments, threads=2,
                               env={"OMP_PLACES": "threads", "OMP_PROC_BIND": "master"})
    assert result.stderr.count("2 threads of a rank share") == 1
    assert "OMP_NUM_THREADS=1" in result.stderr


@pytest.mark.parametrize("conductivity, limit", [("1 + 9*t/0.3", 0.000125), ("1 + 9*T", 0.000385)])
def test_no_step_is_called_safe_where_a_conductivity_changes(buran, conductivity, limit):
    case = {"materials.rod.conductivity": conductivity}
    warned = buran.run(ROD, set={**case, **explicit(0.0005, 0.3)}, status=3).stderr
    assert number("limit is #", warned) == limit and "use `step" not in warned
    cured = buran.run(ROD, set={**case, "time": "{end: 0.3, scheme: explicit}"})
    assert cured.stderr == "" and 0 < cured.fields()["T"].min() < cured.fields()["T"].max() < 1


@pytest.mark.parametrize("case, changes, words", [
    (CAVITY, {"heat": "{source: viscosity*shear_rate^2}"}, "come to cancel"),
    (ROD, {"scalars": "{C: {diffusivity: 1, source: T}}"}, "come to cancel"),
    (ROD, {"boundaries": "{x_min: {T: {flux: 1}}, x_max: {T: {flux: -0.99}}}"}, "add up to 0.01")],
    ids=short_name)
def test_a_field_with_no_level_needs_sources_that_cancel(buran, case, changes, words):
    warning = advice(buran, case, changes)
    assert "no steady state unless" in warning and words in warning

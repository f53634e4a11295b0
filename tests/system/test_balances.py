"""What came in, went out, was made and was stored, against exact amounts."""

import math
import shutil
from pathlib import Path

import h5py
import pytest

ROUND_OFF = 1e-11

# Heat enters on the left, leaves on the right and is made inside, all at given rates.
PLATE = """
    grid:
      x: {from: 0, to: 2, cells: 16}
      y: {from: 0, to: 1, cells: 10}
    materials:
      solid: {conductivity: 0.5, density: 2, heat_capacity: 3}
    heat: {initial: 1 + x*y, source: 7}
    boundaries:
      x_min: {T: {flux: 5}}
      x_max: {T: {flux: -3}}
    time: {end: 0.2, step: 0.005}
    solver: {tolerance: 1e-13}
    output: none
"""

STREAM = """
    grid:
      x: {from: 0, to: 2, cells: 20}
      y: {from: 0, to: 1, cells: 12}
    flow: {prescribed: [1 + t, 0.25]}
    scalars:
      C: {initial: 1 + sin(3*x + y), diffusivity: 0.02, source: -0.3*C}
    boundaries:
      x_min: {C: 1 + y*t}
      y_min: {C: {inflow: 2}}
    time: {end: 0.3, step: 0.015}
    solver: {tolerance: 1e-13}
    output: none
"""

CHANNEL = """
    grid:
      x: {from: 0, to: 2, cells: 20}
      y: {from: 0, to: 1, cells: 12}
    materials:
      water: {density: 3, viscosity: 0.3, conductivity: 0.2, heat_capacity: 2}
    flow: {initial: [0.5, 0]}
    heat: {initial: 1}
    boundaries:
      x_min: {velocity: [0.5 + t, 0], T: 2}
      x_max: {pressure: 0}
      y_min: {T: {transfer: 1, ambient: 0}}
    time: {end: 0.2, step: 0.02}
    solver: {tolerance: 1e-12}
    output: none
"""

SCHEMES = {"euler": "{end: 0.2, step: 0.005, scheme: explicit}",
           "backward": "{end: 0.2, step: 0.02, scheme: implicit}",
           "weighted": "{end: 0.2, step: 0.02, scheme: weighted, weight: 0.6}",
           "automatic": "{end: 0.2}"}
HOLE = {"regions.ball": "{material: none, sphere: {center: [0.93, 0.52], radius: 0.27}}"}
FILMS = {"boundaries.x_min.T": "3 + sin(20*t)", "boundaries.y_max.T": "{transfer: 4, ambient: -1}"}
CUBE = {"grid.z": "{from: 0, to: 1, cells: 6}", "boundaries.z_min.T": "x"}


def time_of(scheme):
    return {"time": SCHEMES[scheme]}


def amounts(balance):
    return [balance[key] for key in ("in", "out", "sources", "stored")]


def assert_closed(result, within=ROUND_OFF):
    for name, balance in result.summary["balances"].items():
        came, went, made, stored = amounts(balance)
        assert came >= 0 and went >= 0, name
        assert balance["imbalance"] == came - went + made - stored
        assert abs(balance["imbalance"]) < within * max(came, went, abs(made)), (name, balance)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_given_fluxes_and_sources_add_up(buran, scheme):
    heat = buran.run(PLATE, set=time_of(scheme)).summary["balances"]["heat"]
    assert amounts(heat) == pytest.approx([1, 0.6, 2.8, 3.2], rel=ROUND_OFF)
    assert heat["held"] == pytest.approx(6 * 3 + 3.2, rel=ROUND_OFF)
    assert (heat["kind"], heat["since"]) == ("total", 0)


def test_the_table_is_printed_unless_quiet(buran):
    lines = buran.run(PLATE).stdout.splitlines()
    first = lines.index("Balances over the run")
    assert lines[first + 1].split() == ["in", "out", "sources", "stored", "held", "imbalance"]
    assert lines[first + 2].split()[:6] == ["heat", "1", "0.6", "2.8", "3.2", "21.2"]
    assert buran.run(PLATE, "--quiet").stdout == ""


def test_a_steady_run_gives_rates(buran):
    result = buran.run(PLATE, set={"time": "steady", "boundaries.x_max.T": 0})
    heat = result.summary["balances"]["heat"]
    assert amounts(heat) == pytest.approx([5, 19, 14, 0], rel=1e-9)
    assert heat["kind"] == "rate" and "Balances, a unit time" in result.stdout


def test_an_unconverged_iteration_shows_its_imbalance(buran):
    settings = {"time": "steady", "boundaries.x_min.velocity": "[0.5, 0]",
                "boundaries.x_min.T": "{flux: 0}", "heat.source": 4, "solver.tolerance": 1e-10}
    early = buran.run(CHANNEL, "--max-steps", 1, set=settings, status=75)
    assert abs(early.summary["balances"]["heat"]["imbalance"]) > 1e-3
    result = buran.run(CHANNEL, set=settings)
    assert amounts(result.summary["balances"]["mass"]) == pytest.approx([1.5, 1.5, 0, 0])
    assert_closed(result, 1e-8)


def test_the_full_turn_of_an_axisymmetric_grid_counts(buran):
    heat = buran.run(PLATE, set={"grid.coordinates": "axisymmetric", "boundaries.y_max.T":
                                 "{flux: 2}"}).summary["balances"]["heat"]
    assert amounts(heat) == pytest.approx([math.pi * a for a in (2.6, 0.6, 2.8, 4.8)])


def test_nothing_crosses_periodic_sides(buran):
    balances = buran.run(STREAM, set={
        "grid.x.periodic": "true", "grid.y.periodic": "true", "boundaries": "{}",
        "time.scheme": "explicit",
        "scalars.C.source": 0, "scalars.C.point_sources.leak": "{at: [0.33, 0.4], rate: 4*t}",
    }).summary["balances"]
    assert amounts(balances["mass"]) == [0, 0, 0, 0]
    assert amounts(balances["C"]) == pytest.approx([0, 0, 0.18, 0.18], rel=ROUND_OFF)


def test_latent_heat_is_stored(buran):
    result = buran.run(PLATE, set={
        "materials.solid.melting": "{solidus: 1, liquidus: 1, latent_heat: 10}",
        "heat": "{initial: 0.9, source: 70}", "boundaries": "{}", "monitors.T_mean": "{mean: T}"})
    assert result.monitors["T_mean"] == pytest.approx(1)
    assert amounts(result.summary["balances"]["heat"]) == pytest.approx([0, 0, 28, 28])


def test_a_hole_gives_its_flux_and_takes_its_volume(buran):
    heat = buran.run(PLATE, set={**HOLE, "boundaries": "{ball: {T: {flux: 2}}}", "grid.x.cells": 60,
                                 "grid.y.cells": 30}).summary["balances"]["heat"]
    came, made = 0.4 * 2 * math.pi * 0.27, 1.4 * (2 - math.pi * 0.27**2)
    assert amounts(heat) == pytest.approx([came, 0, made, came + made], rel=2e-3)


def test_a_moving_hole_takes_out_what_it_covers(buran):
    result = buran.run(PLATE, set={"regions.ram": "{material: none, where: x > 1.9 - 2*t}",
                                   "heat": "{initial: 4}", "boundaries": "{}"})
    assert amounts(result.summary["balances"]["heat"]) == pytest.approx([0, 9.6, 0, -9.6], abs=1e-5)


def test_an_inflow_brings_its_mass_and_heat(buran):
    result = buran.run(CHANNEL, set={"boundaries.y_min": "{slip: true}", "heat.initial": 2,
                                     "time.scheme": "explicit"})
    volume = 0.5 * 0.2 + 0.2**2 / 2
    for name, density in ("mass", 3), ("heat", 3 * 2 * 2):
        assert amounts(result.summary["balances"][name]) == pytest.approx(
            [density * volume] * 2 + [0, 0], abs=1e-9)


def test_a_compressible_fluid_stores_what_is_pumped_in(buran):
    result = buran.run(CHANNEL, set={
        "flow": "{sound_speed: 10}", "time": "{end: 1, step: 0.01}", "heat.initial": 2,
        "boundaries": "{x_min: {velocity: [0.01*t, 0], T: 2}}"})
    for name, amount in ("mass", 0.015), ("heat", 0.06):
        assert amounts(result.summary["balances"][name]) == pytest.approx(
            [amount, 0, 0, amount], rel=1e-3, abs=1e-12)


def test_a_potential_has_rates_beside_the_totals(buran):
    balances = buran.run(STREAM, set={"scalars.mass": "{steady: true, diffusivity: 1, source: t}",
                                      "boundaries.x_max.mass": 0}).summary["balances"]
    assert [(name, own["kind"]) for name, own in balances.items()] == [
        ("fluid mass", "total"), ("C", "total"), ("mass", "rate")]
    assert amounts(balances["mass"]) == pytest.approx([0, 0.6, 0.6, 0])


def test_a_given_flow_with_a_divergence_shows_it(buran):
    mass = buran.run(STREAM, set={"flow.prescribed": "[1 + x, 0]"}).summary["balances"]["mass"]
    assert [*amounts(mass), mass["imbalance"]] == pytest.approx([0.3, 0.9, 0, 0, -0.6])


def test_each_fluid_has_its_own_density(buran):
    result = buran.run(CHANNEL, set={
        "materials.oil": "{density: 1, viscosity: 0.3, conductivity: 0.1, heat_capacity: 5}",
        "materials.steel": "{conductivity: 2}",
        "regions": "{top: {material: oil, box: {y: [0.5, 1]}},"
                   " wall: {material: steel, box: {y: [5/12, 7/12]}}}"})
    mass = result.summary["balances"]["mass"]
    assert [mass["in"], mass["held"]] == pytest.approx([4 * 5 / 12 * 0.12, 4 * 5 / 6])
    assert_closed(result, 1e-9)


def test_a_run_that_diverges_still_has_its_table(buran):
    result = buran.run(PLATE, set={"time": "{end: 100, step: 0.5, scheme: explicit}"}, status=3)
    assert "Balances over the run" in result.stdout and "heat" in result.summary["balances"]


def carried_by(convection, **settings):
    return STREAM, {"scalars.C.convection": convection, **settings}


BLOWING = {**HOLE, "boundaries.ball": "{flow_rate: 0.1, T: 3}"}
RAM = {"regions.ram": "{material: none, where: x + y/3 > 2.1 - 2*t}", "boundaries.ram.T": 4}
DRIFT = {"scalars.C.drift": "[0, 0.1]", "flow.prescribed": "[1, 0]", "scalars.C.diffusivity": 0.05}
CONSERVATIVE = {
    **{f"films_{scheme}": (PLATE, {**FILMS, **time_of(scheme), "heat.source": "x - T"})
       for scheme in SCHEMES},
    **{f"hole_{scheme}": (PLATE, {**HOLE, "boundaries.ball.T": "5*t", **time_of(scheme)})
       for scheme in SCHEMES},
    **{f"moving_hole_{scheme}": (PLATE, {**RAM, **time_of(scheme)}) for scheme in SCHEMES},
    **{f"stream_{scheme}": (STREAM, time_of(scheme)) for scheme in SCHEMES},
    **{name: carried_by(name) for name in ("central", "z_van_leer", "cabaret", "bicompact")},
    "folded_rows": (PLATE, {"grid.x.cells": 37, "grid.y.cells": 24, "heat.source": 0,
                            "boundaries.y_max.T": "x", "output": "{monitors_every: 100}",
                            "time": "{end: 0.05, step: 0.001, scheme: explicit}"}),
    "passes_in_place": (PLATE, {**CUBE, "grid.z": "{to: 47, cells: 470}", "heat.source": 0,
                                "grid.y.cells": 4, "output": "{fields: none, monitors_every: 100}",
                                "boundaries.x_max.T": 0, **time_of("euler")}),
    "pipe": (STREAM, {"grid": "{x: {to: 2, cells: 20}}", "flow.prescribed": "[cos(9*t)]",
                      "scalars.C.initial": "x", "boundaries": "{x_min: {C: 1}}",
                      **time_of("automatic")}),
    "fine_plate": (PLATE, {"grid.x.cells": 300, "grid.y.cells": 120, "heat.source": "-T",
                           "time": "{end: 0.001}"}),
    "rod": (PLATE, {"grid": "{x: {to: 2, cells: 20}}", "heat": "{initial: x, source: -T}",
                    "boundaries.x_max.T": 0, **time_of("euler")}),
    "graded_cube": (PLATE, {**CUBE, **FILMS, "materials.solid.conductivity": "1 + x",
                            "grid.y.stretch": 2, **time_of("automatic")}),
    "radiating_and_melting": (PLATE, {
        "heat.unit": "kelvin", "boundaries.y_max.T": "{emissivity: 1, ambient: 100}",
        "materials.solid.heat_capacity": "3 + T",
        "materials.solid.melting": "{solidus: 1.5, liquidus: 1.6, latent_heat: 4}"}),
    "stream_through_a_hole": (STREAM, {**HOLE, "boundaries.ball.C": 3}),
    "drift": (STREAM, DRIFT),
    "split_drift": carried_by("z_van_leer", **DRIFT),
    "split_and_implicit": carried_by("cabaret", **time_of("backward")),
    "channel": (CHANNEL, {}),
    "blowing_hole": (CHANNEL, BLOWING),
    "blowing_solid": (CHANNEL, {**BLOWING, "materials.steel": "{conductivity: 3, density: 9}",
                                "regions.ball.material": "steel",
                                "boundaries.ball": "{flow_rate: 0.1}"}),
    "buoyant_long_steps": (CHANNEL, {**HOLE, "boundaries.ball.T": 0, "flow.gravity": "[0, -1]",
                                     "materials.water.expansion": 0.1,
                                     "time": "{end: 0.2, step: 0.1}",
                                     "solver.coupling": "simplec"}),
}


@pytest.mark.parametrize("name", CONSERVATIVE)
def test_a_conservative_scheme_closes(buran, name):
    case, settings = CONSERVATIVE[name]
    assert_closed(buran.run(case, set=settings), 1e-9)


# Just over the size from which Euler steps are sampled. The faces are suddenly heated.
LARGE = """
    grid:
      x: {from: 0, to: 1, cells: 320}
      y: {from: 0, to: 1, cells: 320}
    materials:
      solid: {conductivity: 1}
    heat: {}
    boundaries: {x_min: {T: 1}, y_max: {T: -2}}
    time: {end: 300*0.2/320^2, step: 0.2/320^2, scheme: explicit}
    output: {fields: none, monitors_every: 1000}
"""


def test_samples_of_a_large_grid_nearly_close(buran):
    result = buran.run(LARGE, set={"boundaries": "{x_min: {T: 1}}"})
    heat = result.summary["balances"]["heat"]
    assert heat["in"] == pytest.approx(2 * math.sqrt(result.summary["time"] / math.pi), rel=2e-3)
    assert_closed(result, 2e-3)


def slow(name):
    return pytest.param(name, marks=pytest.mark.slow)


QUICK = ("large", "hole_backward", "films_euler")


@pytest.mark.parametrize("name", [name if name in QUICK else slow(name)
                                  for name in ("large", *CONSERVATIVE)])
def test_same_bits_on_ranks_and_threads_and_across_a_pause(buran, name):
    case, settings = CONSERVATIVE.get(name, (LARGE, {}))
    whole = buran.run(case, set=settings).summary
    buran.run(case, "--max-steps", whole["steps"] // 2, set=settings, out="out", ranks=2, status=75)
    resumed = buran.run(case, "--resume", set=settings, out="out", threads=2)
    assert resumed.summary["balances"] == whole["balances"]


@pytest.mark.parametrize("first, second", [("euler", "backward"), ("backward", "euler")])
def test_the_totals_outlast_a_change_of_scheme(buran, first, second):
    settings = {**FILMS, "heat.source": "x - T"}
    buran.run(PLATE, "--max-steps", 5, set={**settings, **time_of(first)}, out="out", status=75)
    result = buran.run(PLATE, "--resume", set={**settings, **time_of(second)}, out="out")
    assert result.summary["balances"]["heat"]["since"] == 0
    assert_closed(result)


def test_a_changed_case_books_its_jump_as_a_source(buran):
    settings = {"heat": "{initial: 4}", "boundaries": "{}"}
    buran.run(PLATE, "--max-steps", 5, set=settings, out="out", status=75)
    result = buran.run(PLATE, "--resume", set={**settings, "materials.solid.density": 3}, out="out")
    assert amounts(result.summary["balances"]["heat"]) == pytest.approx([0, 0, 24, 24])


@pytest.mark.parametrize("scheme", ["euler", "backward"])
def test_a_checkpoint_without_books_is_counted_from_the_resume(buran, scheme):
    paused = buran.run(PLATE, "--max-steps", 5, set=time_of(scheme), out="out", status=75)
    since = paused.summary["time"]
    with h5py.File(paused.out / "checkpoint.h5", "r+") as file:
        del file["state/balance.T"]
    result = buran.run(PLATE, "--resume", set=time_of(scheme), out="out")
    heat = result.summary["balances"]["heat"]
    assert heat["since"] == since and f"since the resume at t = {since:g}," in result.stdout
    assert amounts(heat) == pytest.approx([rate * (0.2 - since) for rate in (5, 3, 14, 16)])


def test_a_released_checkpoint_has_none(buran):
    folder = Path(__file__).with_name("checkpoints") / "format_1" / "heat_transient"
    shutil.copytree(folder, buran.folder / "out")
    result = buran.run(folder / "case.yaml", "--resume", out="out")
    assert result.summary["balances"]["heat"]["since"] == pytest.approx(0.6)
    assert_closed(result, 1e-6)

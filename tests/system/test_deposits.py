"""Deposits that turn solid, and the geometry and solvers that follow them."""

import sys

import numpy as np
import pytest
from conftest import BINARY
from resuming import assert_same_results

slow = pytest.mark.slow

ROD = """
    grid:
      x: {from: 0, to: 1, cells: 20}
    regions:
      scale: {material: none, deposit: {when: x < t, for: 0.3}}
    scalars:
      C: {initial: x, diffusivity: 0}
    time: {end: 0.8, step: 0.01}
    monitors:
      volume: {locked: volume}
      locked: {locked: C}
"""

# Particles settle from a stream that is periodic in x.
STREAM = """
    parameters: {n: 8}
    grid:
      x: {from: 0, to: 2, cells: 2*n, periodic: true}
      y: {from: 0, to: 1, cells: n, stretch: 1.5}
    materials:
      water: {density: 1, viscosity: 0.02, conductivity: 0.01, heat_capacity: 3}
    regions:
      silt: {material: none, deposit: {when: C > 1.4, for: 0.1}}
    flow: {force: [0.3, 0], initial: [0.5, 0]}
    heat: {initial: 1 + y}
    scalars:
      C: {initial: 1 + 0.3*cos(pi*x - 1), diffusivity: 0.005, drift: [0, -0.15]}
    time: {end: 1.6}
    output: {every: 0.8}
    monitors:
      suspended: {integral: C}
      settled: {locked: C}
      heat: {integral: enthalpy}
      buried: {locked: heat}
      upstream: {flux: mass, over: {x: 0.25}}
      downstream: {flux: mass, over: {x: 1.25}}
      peak: {max: C, statistic: max}
"""

SOLID = {"materials.stone": "{conductivity: 0.05, heat_capacity: 2}",
         "regions.silt.material": "stone"}
DEEP = {"grid.z": "{from: 0, to: 1, cells: 5, periodic: true}", "flow.force": "[0.3, 0, 0.1]",
        "flow.initial": "[0.5, 0, 0]", "scalars.C.drift": "[0, -0.15, 0]",
        "scalars.C.initial": "1 + 0.3*cos(pi*x - 1)*cos(2*pi*z)"}
VARIANTS = {
    "hole": {},
    "solid": SOLID,
    "given_flow": {"flow": "{prescribed: [0, 0]}"},
    "implicit": {"time.scheme": "implicit"},
    "simple": {"time.step": 0.1, "solver.coupling": "simplec"},
    "flow_rate": {"flow": "{flow_rate: 0.5}"},
    "by_a_body": {"regions.post": "{material: none, sphere: {center: [0.4, 0.1], radius: 0.3}}"},
    "melting": {**SOLID, "materials.stone.melting": "{solidus: 1, liquidus: 1.2, latent_heat: 2}"},
    "thickening": {"materials.water.viscosity": "0.02*(1 + C^2)"},
    "k_epsilon": {"flow.turbulence": "{model: k_epsilon, k: 1e-4, epsilon: 1e-5}"},
    "smagorinsky": {"flow.turbulence": "{model: smagorinsky}"},
    "three_dimensions": DEEP,
    "statistics": {"statistics": "[{means: {M: C}}, {along: x, variances: {V: u}}]"},
    "driven_in_time": {"flow.force": "[0.3*sin(4*t), 0]"},
}


def variants(*quick):
    return [pytest.param(name, marks=[] if name in quick else [slow]) for name in VARIANTS]


def test_cells_turn_solid_once_the_condition_has_lasted(buran):
    result = buran.run(ROD)
    assert result.monitors == pytest.approx({"volume": 0.5, "locked": 0.5**2 / 2}, abs=1e-14)
    assert result.fields()["open_fraction"].ravel().tolist() == [0] * 10 + [1] * 10


def test_statistics_go_on_through_the_changes(buran):
    monitors = buran.run(ROD, set={
        "statistics": "[{means: {M: t*x}}, {along: x, means: {A: 2}}]",
        "monitors": "{mean: {value: M, at: 0.8}, level: {mean: A}}"}).monitors
    assert monitors == pytest.approx({"mean": 0.4 * 0.8, "level": 2}, rel=1e-3)


def test_a_break_in_the_condition_restarts_the_timer(buran):
    when = "x < 0.2 || (x < 0.6 && sin(2*pi*t/0.4) > -0.5)"
    result = buran.run(ROD, set={"regions.scale.deposit.when": when})
    assert result.monitors["volume"] == pytest.approx(0.2)


@pytest.mark.parametrize("name", variants("hole", "solid", "given_flow", "implicit", "k_epsilon"))
def test_mass_and_heat_are_accounted_for(buran, name):
    result = buran.run(STREAM, set={**VARIANTS[name], "solver.tolerance": 1e-12})
    rows, balances = result.history, result.summary["balances"]
    for field, locked in ("C", "settled"), ("heat", "buried"):
        own = balances[field]
        assert own["out"] - own["in"] == pytest.approx(rows[locked][-1], abs=1e-9)
    assert all(abs(own["imbalance"]) < 1e-9 for own in balances.values()), balances
    assert len(set(rows["settled"] + rows["buried"])) > 3
    for total in (rows["suspended"] + rows["settled"], rows["heat"] + rows["buried"]):
        np.testing.assert_allclose(total, total[0], rtol=1e-10)
    np.testing.assert_allclose(rows["upstream"], rows["downstream"], atol=1e-10)


def test_flow_and_heat_settle_in_the_gap_that_is_left(buran):
    gap, cells = 0.5, 16
    monitors = buran.run("""
        grid:
          x: {from: 0, to: 1, cells: 4, periodic: true}
          y: {from: 0, to: 1, cells: 32}
        materials:
          water: {density: 1, viscosity: 1, conductivity: 1}
        regions:
          silt: {material: none, deposit: {when: "y < min(t, 0.5)"}}
        flow: {force: [1, 0]}
        heat: {initial: 0}
        boundaries:
          silt: {T: 1}
          y_max: {T: 0}
        time: {end: 1.2, step: 0.01, scheme: implicit}
        monitors:
          rate: {flux: mass, over: {x: 0.5}}
          drag: {force: x, over: silt}
          heat: {flux: T, over: silt}
    """).monitors
    assert monitors["rate"] == pytest.approx(gap**3 / 12, rel=2.1 / cells**2)
    assert monitors["drag"] == pytest.approx(gap / 2, rel=2 / cells**2)
    assert monitors["heat"] == pytest.approx(1 / gap, rel=1e-6)


def test_a_given_flow_carries_its_load_into_the_deposit(buran):
    monitors = buran.run(ROD, set={
        "regions.scale.deposit.when": "1 - x < t", "flow.prescribed": 2, "scalars.C.initial": 3,
        "monitors.taken": "{flux: C, over: scale}"}).monitors
    assert monitors == pytest.approx({"volume": 0.5, "locked": 1.5, "taken": -6})


@pytest.mark.parametrize("name", variants("hole"))
def test_same_bits_on_any_decomposition_and_across_a_resume(buran, name):
    settings = VARIANTS[name]
    expected = buran.run(STREAM, set=settings)
    steps = expected.summary["steps"]
    paused = {"set": settings, "out": "paused"}
    buran.run(STREAM, "--max-steps", 1, status=75, **paused)
    buran.run(STREAM, "--resume", "--max-steps", 2 * steps // 3, ranks=4, status=75, **paused)
    assert_same_results(buran.run(STREAM, "--resume", ranks=3, **paused), expected)


@slow
@pytest.mark.parametrize("layout", [{"threads": 2}, {"ranks": 3}], ids=["threads", "ranks"])
def test_same_bits_in_blocks_that_see_only_part_of_the_deposit(buran, layout):
    settings = {"n": 48, "time.end": 0.3, "regions.silt.deposit.when": "C > 1.4 + 0.2*noise()"}
    expected = buran.run(STREAM, set=settings)
    assert expected.monitors["settled"] > 0
    assert_same_results(buran.run(STREAM, set=settings, **layout), expected)


@slow
def test_silt_balances_through_the_seepage_pulse_in_the_mine(buran, inputs):
    rows = buran.run(inputs / "flooded_mine.yaml", set={"n": 12, "duration": 30}).history
    pulse = abs(rows["time"] - 18) < 3
    assert np.ptp(rows["settled"][pulse]) > 0
    np.testing.assert_allclose(rows["at_start"][1:], 0.2 * 2.9, rtol=1e-5)


DUCT = """
    grid:
      x: {from: 0, to: 2, cells: 16}
      y: {from: 0, to: 1, cells: 8}
    materials:
      water: {density: 1, viscosity: 0.1}
    regions:
      plug: {material: none, deposit: {when: abs(x - 1) < 0.1, for: 0.1}}
    boundaries:
      inlet: {side: x_min, where: y > 0.5, velocity: [1, 0]}
      x_max: {pressure: 0}
    flow: {initial: [0, 0]}
    time: {end: 0.3}
    monitors:
      entering: {flux: mass, over: inlet}
      leaving: {flux: mass, over: x_max}
"""
WHEN = "regions.plug.deposit.when"


@pytest.mark.parametrize("settings, message", [
    ({}, "seal off the pocket of fluid near"),
    ({WHEN: "x < 0.2", "boundaries.inlet": "{side: x_min, flow_rate: 1}"}, "no surface to pass"),
    ({WHEN: "x > 0"}, "cover the whole domain"),
], ids=["plugged", "covered_flow_rate", "filled"])
def test_a_deposit_that_leaves_no_way_ends_the_run_with_results(buran, settings, message):
    result = buran.run(DUCT, set=settings, status=3)
    assert "a deposit or bed has taken a shape" in result.stderr and message in result.stderr
    assert result.monitors["leaving"] == pytest.approx(-result.monitors["entering"])
    assert 0.1 <= result.fields().time < 0.3


@pytest.mark.parametrize("settings, rate", [
    ({WHEN: "x < 0.2"}, 0),
    ({"boundaries.inlet.velocity": "[t < 0.05, 0]"}, 0),
    ({"boundaries.inlet": "{side: x_min, pressure: 1}"}, 0),
    ({WHEN: "abs(max(abs(x - 1), abs(y - 0.25)) - 0.19) < 0.05"}, 0.5),
    ({WHEN: "x < 0.2 && y > 0.7", "boundaries.inlet": "{side: x_min, flow_rate: 2}"}, 2),
], ids=["covered_inlet", "inlet_shut_before", "driven_by_pressure", "sealed_pocket", "narrowed"])
def test_a_run_goes_on_where_the_flow_can(buran, settings, rate):
    monitors = buran.run(DUCT, set=settings).monitors
    assert monitors == pytest.approx({"entering": rate, "leaving": -rate}, abs=1e-6)


def test_an_undefined_condition_ends_the_run(buran):
    result = buran.run(ROD, set={"regions.scale.deposit.when": "floor(sqrt(0.2 - t))"}, status=3)
    assert "regions.scale.deposit.when" in result.stderr


@pytest.mark.parametrize("settings, message", [
    ({"time": "steady"}, "the run is steady"),
    ({"regions.silt": "{deposit: {when: C > 1}}"}, "say what the deposit is"),
    ({"regions.silt.material": "water"}, "a deposit is solid"),
    ({"regions.silt.outside": "true"}, "no meaning for a deposit"),
    ({"regions.silt.deposit": "{for: 1}"}, "when"),
    ({"regions.silt.deposit.for": -1}, "positive or zero"),
    ({"regions": "none"}, "no region is a deposit"),
    ({"monitors.settled.locked": "D"}, "stores no 'D'"),
    ({"monitors.settled.over": "silt"}, "the total of all deposits"),
])
def test_bad_input(buran, settings, message):
    assert message in buran.check(STREAM, set=settings, status=2).stderr


# A child's peak counts the memory of its parent, which must therefore be small.
PEAK_OF_CHILD = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@slow
def test_memory_does_not_grow_with_the_changes(buran):
    def peak_kilobytes(changes):
        """One cell turns solid in each step."""
        settings = ["n=32", "grid.y.stretch=1", "output=none",
                    f"time={{end: {changes}e-3, step: 1e-3}}",
                    "regions.silt.deposit={when: 64*floor(32*y) + 32*x < 1000*t}"]
        return int(buran.command(
            "-S", "-c", PEAK_OF_CHILD, BINARY, "run", buran.case(STREAM), "--overwrite",
            *(f"--set={setting}" for setting in settings), program=sys.executable).stdout)

    few, many = peak_kilobytes(100), peak_kilobytes(1500)
    print(f"{few} kB after 100 changes, {many} kB after 1500")
    assert many < few + 1000

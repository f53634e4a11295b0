"""The enthalpy method: fronts, balances, and what several materials store."""

import math

import numpy as np
import pytest
from run_cases import root

SLAB = """
parameters: {n: 200, L: 5, range: 0}
grid:
  x: {from: 0, to: 4, cells: n}
materials:
  ice: {conductivity: 1, melting: {solidus: 0, liquidus: range, latent_heat: L}}
heat: {initial: -0.5}
boundaries:
  x_min: {T: 1}
time: {end: 0.5}
monitors:
  front: {integral: liquid_fraction}
"""

# Insulated but for a given flux, so that the enthalpy is known at all times.
BLOCK = """
tables:
  c: {points: [[-30, 1], [0.5, 2], [2, 1.5], [300, 1]]}
grid:
  x: {from: 0, to: 1, cells: 14, stretch: 2}
  y: {from: 0, to: 1, cells: 10}
materials:
  wax:
    density: 2 - 0.5*liquid_fraction
    heat_capacity: c(T)
    conductivity: 1 - 0.6*liquid_fraction
    melting: {solidus: 0, liquidus: 0, latent_heat: 4}
  alloy:
    density: 1 + x
    conductivity: 2
    melting: {solidus: 0.2, liquidus: 0.6, latent_heat: 3}
regions:
  ball: {material: alloy, sphere: {center: [0.4, 0.5], radius: 0.27}}
heat: {initial: -1, source: 3}
boundaries:
  x_min: {T: {flux: 20*y}}
time: {end: 0.4, step: 0.1}
monitors:
  energy: {integral: enthalpy}
  liquid: {integral: liquid_fraction}
"""

# A bar that is drawn from a melt at 2 towards a chill at 0.
BAR = """
parameters: {n: 100, range: 0, L: 2}
grid:
  x: {from: 0, to: 1, cells: n}
materials:
  metal: {conductivity: 0.5, melting: {solidus: 1, liquidus: 1 + range, latent_heat: L}}
flow: {prescribed: [1]}
heat: {initial: 2}
boundaries:
  x_min: {T: 2}
  x_max: {T: 0}
time: steady
monitors:
  front: {integral: liquid_fraction}
  inflow: {flux: T, over: x_min}
  outflow: {flux: T, over: x_max}
"""

CORNER = """
grid:
  x: {from: 0, to: 1, cells: 32}
  y: {from: 0, to: 1, cells: 32}
materials:
  ice:
    conductivity: 1 - 0.9*liquid_fraction
    melting: {solidus: 0, liquidus: 0, latent_heat: 20}
heat: {initial: -0.3}
boundaries:
  x_min: {T: 1}
  y_min: {T: {transfer: 5, ambient: 1}}
  x_max: {T: -0.3}
time: {end: 4, step: 4, scheme: implicit}
monitors:
  energy: {integral: enthalpy}
  left: {flux: T, over: x_min}
  below: {flux: T, over: y_min}
  right: {flux: T, over: x_max}
"""

LUMP = """
grid:
  x: {from: 0, to: 1, cells: 4}
materials:
  body: {conductivity: 1}
heat: {initial: 1, source: 6}
time: {end: 1, step: 1}
monitors:
  warmth: {mean: T}
"""


def neumann_front(latent, time):
    def imbalance(s):
        return (1 / math.erf(s) - 0.5 / math.erfc(s)) * math.exp(-s * s) - (
            latent * s * math.sqrt(math.pi))

    return 2 * root(imbalance, 1e-6, 3) * math.sqrt(time)


@pytest.mark.parametrize("time", [
    "{end: 0.5}", "{end: 0.5, step: 0.02}", "{end: 0.5, scheme: explicit}",
    "{end: 0.5, scheme: implicit}", "{end: 0.5, step: 0.001, scheme: weighted, weight: 0.6}"])
def test_front_follows_neumann(buran, time):
    result = buran.run(SLAB, set={"time": time})
    assert result.monitors["front"] == pytest.approx(neumann_front(5, 0.5), rel=0.005)


def test_automatic_steps_do_not_crawl(buran):
    result = buran.run(SLAB, set={"n": 1000})
    assert result.monitors["front"] == pytest.approx(neumann_front(5, 0.5), rel=0.002)
    assert result.summary["steps"] < 1000


@pytest.mark.parametrize("melting_range", [0, 1e-6])
def test_front_crosses_hundreds_of_cells_in_a_step(buran, melting_range):
    result = buran.run(SLAB, set={"n": 8000, "L": 50, "range": melting_range,
                                  "time": "{end: 0.5, step: 0.5, scheme: implicit}"})
    # One backward Euler step leaves T + L + 0.5 = step*T'' in the liquid, which is solved exactly.
    depth = root(lambda s: 50.5 * math.cosh(s) + 0.5 * math.sinh(s) - 51.5, 0, 1)
    assert result.monitors["front"] == pytest.approx(depth * math.sqrt(0.5), rel=1e-3)


@pytest.mark.parametrize("changes", [
    {}, {"time.step": 0.4}, {"time": "{end: 0.4}"}, {"time": "{end: 0.4, scheme: explicit}"},
    {"time.scheme": "weighted", "time.weight": 0.7},
    {"regions.ball.material": "none", "time": "{end: 0.4, scheme: explicit}", "heat.source": 0,
     "boundaries.x_min.T.flux": 13},
    {"flow.stream_function": "sin(pi*x)*sin(pi*y)", "regions.ball.material": "wax"},
    {"flow.prescribed": "[0, 0]", "scalars.C": "{initial: x, convection: cabaret}"},
    {"scalars.phi": "{steady: true, diffusivity: 1 + liquid_fraction}", "boundaries.x_min.phi": 1},
    {"materials.alloy.heat_capacity": "(1 + y)*(3 + tanh(T))"},
    {"scalars.C": "{source: 1}", "materials.alloy.heat_capacity": "1 + C"}], ids=str)
def test_energy_is_conserved(buran, changes):
    result = buran.run(BLOCK, set=changes)
    energy = result.history["energy"]
    assert energy[-1] - energy[0] == pytest.approx(13 * 0.4, rel=1e-7)
    assert 0.1 < result.monitors["liquid"] < 0.95


@pytest.mark.parametrize("capacity, expected", [
    ("T", math.sqrt(13)), ("exp(T)", math.log(6 + math.e)), ("T*(1 + 0*x)", math.sqrt(13)),
    ("1 + 100*exp(-(100*(T - 2))^2)", 7 - math.sqrt(math.pi))])
def test_enthalpy_is_the_integral_of_the_capacity(buran, capacity, expected):
    result = buran.run(LUMP, set={"materials.body.heat_capacity": capacity})
    assert result.monitors["warmth"] == pytest.approx(expected, rel=1e-8)


def test_materials_store_and_heat_by_their_shares(buran):
    result = buran.run(LUMP, set={
        "materials": "{a: {conductivity: 1e9, density: 2, heat_source: 1 + 0*sqrt(0.5 - x)}, "
                     "b: {conductivity: 1e9, density: 5 + 0*sqrt(x - 0.3), heat_source: 10}}",
        "regions.right": "{material: b, box: {x: [0.4, 1]}}", "heat.source": 0})
    assert result.monitors["warmth"] == pytest.approx(1 + 6.4 / 3.8, rel=1e-5)


@pytest.mark.parametrize("changes", [
    {}, {"flow.prescribed": "[0.2, 0]"}, {"flow.prescribed": "[0.2, 0]", "time": "steady"},
    {"regions.gap": "{material: none, sphere: {center: [0.3, 0.3], radius: 0.13}}"}], ids=str)
def test_curved_front_balances_in_one_long_step(buran, changes):
    result = buran.run(CORNER, set=changes)
    energy = result.history["energy"]
    stored = 0 if "time" in changes else (energy[-1] - energy[0]) / 4
    inflow = sum(result.monitors[side] for side in ("left", "below", "right"))
    assert inflow == pytest.approx(stored, abs=1e-5)


def test_steady_front_between_two_conductivities(buran):
    result = buran.run(SLAB, set={
        "time": "steady", "boundaries.x_max.T": -1,
        "materials.ice.conductivity": "2.3 - 1.7*liquid_fraction"})
    assert result.monitors["front"] == pytest.approx(4 * 0.6 / 2.9, abs=0.01)


def drawn_bar_front(latent):
    """The flux H - k dT/dx is uniform; it is `flux`, and the two lengths add up to 1."""
    def liquid_length(flux):
        return 0.5 * math.log((flux - latent - 1) / (flux - latent - 2))

    return liquid_length(root(lambda flux: liquid_length(flux) - 1 + 0.5 * math.log(
        flux / (flux - 1)), latent + 2 + 1e-9, 100))


@pytest.mark.parametrize("time", ["steady", "{end: 12, step: 0.1}"])
@pytest.mark.parametrize("melting_range", [0, 0.01])
def test_freezing_in_a_moving_material(buran, time, melting_range):
    monitors = buran.run(BAR, set={"time": time, "range": melting_range}).monitors
    assert monitors["front"] == pytest.approx(drawn_bar_front(2), abs=0.01)
    assert monitors["inflow"] == pytest.approx(-monitors["outflow"], rel=1e-4)


def test_each_layer_carries_its_own_capacity(buran):
    result = buran.run("""
        grid:
          x: {from: 0, to: 1, cells: 8}
          y: {from: 0, to: 1, cells: 5}
        materials: {a: {conductivity: 1, density: 2}, b: {conductivity: 1, density: 7}}
        regions: {top: {material: b, box: {y: [0.5, 1]}}}
        flow: {prescribed: [3, 0]}
        heat: {initial: 0}
        boundaries: {x_min: {T: 10}}
        time: steady
        monitors: {out: {flux: T, over: x_max}}
        """)
    assert result.monitors["out"] == pytest.approx(-3 * 4.5 * 10, rel=1e-6)


@pytest.mark.parametrize("capacity, words", [
    ("2 - T", "is negative"), ("c(T)", "table"), ("sqrt(2 - T)", "not a finite number"),
    ("2 - T*(1 + x)/2", "is negative"), ("1 + x - pi*C", "is negative")])
@pytest.mark.parametrize("scheme", ["auto", "implicit"])
def test_unsound_capacity_is_named(buran, capacity, words, scheme):
    result = buran.run(LUMP, status=3, set={
        "tables.c.points": "[[0.5, 1], [2, 2]]", "materials.body.heat_capacity": capacity,
        "scalars.C.source": 1, "time.scheme": scheme})
    assert "heat_capacity" in result.stderr and words in result.stderr


def test_resume_from_a_steady_state_keeps_it(buran):
    changes = {"range": 0.2, "boundaries.x_max.T": -1, "n": 20}
    steady = buran.run(SLAB, set={**changes, "time": "steady"}, out="both").monitors
    later = buran.run(SLAB, "--resume", set=changes, out="both").monitors
    assert later["front"] == pytest.approx(steady["front"], rel=1e-6)


@pytest.mark.parametrize("case, changes", [
    (BLOCK, {"flow.stream_function": "0.1*sin(pi*x)*sin(pi*y)", "time": "{end: 0.1}"}),
    pytest.param(BLOCK, {"scalars.C": "{source: 1}", "materials.alloy.heat_capacity": "1 + C"},
                 marks=pytest.mark.slow),
    pytest.param(BLOCK, {"regions.ball.material": "none", "time": "{end: 0.2}",
                         "boundaries.ball.T": 2}, marks=pytest.mark.slow),
    pytest.param(BAR, {}, marks=pytest.mark.slow)], ids=["stirred", "coupled", "hole", "steady"])
def test_same_bits_on_ranks_and_across_a_resume(buran, case, changes):
    whole = buran.run(case, set=changes)
    buran.run(case, "--max-steps", 2, set=changes, out="paused", status=75, threads=2)
    resumed = buran.run(case, "--resume", set=changes, out="paused", ranks=3)
    assert resumed.checksum == whole.checksum
    np.testing.assert_array_equal(
        resumed.fields()["liquid_fraction"], whole.fields()["liquid_fraction"])


def test_the_key_may_be_in_any_letter_case(buran):
    result = buran.run("""
        grid: {x: {to: 1, cells: 4}}
        materials: {ice: {conductivity: 1, Melting: {solidus: 0, liquidus: 0, latent_heat: 1}}}
        heat: {initial: 1}
        time: {end: 1, step: 1}
        monitors: {liquid: {mean: liquid_fraction}}
    """)
    assert result.monitors["liquid"] == 1 and "liquid_fraction" in result.fields()

"""Conduction through several materials, contacts and conductivities that differ by axis."""

import numpy as np
import pytest
from run_cases import assert_same_bits

WALL = """
parameters: {a: 0.33, b: 0.71, n: 10}
grid: {x: {from: 0, to: 1, cells: n}}
materials: {brick: {conductivity: 2}, foam: {conductivity: 0.05}}
regions: {layer: {material: foam, box: {x: [a, b]}}}
heat: {initial: 0}
boundaries: {x_min: {T: 100}, x_max: {T: 0}}
time: steady
solver: {tolerance: 1e-13}
monitors:
  Q: {flux: T, over: x_min}
  out: {flux: T, over: x_max}
output: none
"""

SQUARE = "{x: {from: 0, to: 1, cells: n, stretch: 2}, y: {from: 0, to: 1, cells: n}}"
JOINT = "{joint: {between: [foam, brick], resistance: 1.5}}"

# Cutting cells, on faces, through nodes, within one gap, and between a side and its node.
LAYERS = [(0.33, 0.71), (0.3, 0.7), (0.25, 0.75), (0.05, 0.15), (0.85, 0.95),
          (0.46, 0.47), (0.01, 0.98), (0.01, 0.03)]


@pytest.mark.parametrize("a, b", LAYERS)
def test_layers_are_in_series(buran, a, b):
    flux = 100 / ((1 - b + a) / 2 + (b - a) / 0.05)
    places, values = [0, a, b, 1], [100, 100 - flux * a / 2, flux * (1 - b) / 2, 0]
    level = 0.9 * values[1] + 0.1 * values[2]
    result = buran.run(WALL, set={
        "a": a, "b": b, "monitors.face": "{value: T, at: [a]}",
        "monitors.level": f"{{crossing: T - {level!r}}}",
        "profiles.line": "{from: [0], to: [1], points: 201}"})
    assert result.monitors["Q"] == pytest.approx(flux, rel=1e-9)
    assert result.monitors["face"] == pytest.approx(values[1], rel=1e-9)
    assert result.monitors["level"] == pytest.approx(0.9 * a + 0.1 * b, rel=1e-8)
    line = result.profile("line")
    assert line["T"] == pytest.approx(np.interp(line["x"], places, values), abs=1e-7)


@pytest.mark.parametrize("a, b", LAYERS)
def test_contacts_add_their_resistance(buran, a, b):
    monitors = buran.run(WALL, set={"a": a, "b": b, "contacts": JOINT,
                                    "monitors.inside": "{value: T, at: [a + 0.001]}"}).monitors
    flux = 100 / ((1 - b + a) / 2 + (b - a) / 0.05 + 3)
    assert monitors["Q"] == pytest.approx(flux, rel=1e-9)
    assert monitors["inside"] == pytest.approx(100 - flux * (a / 2 + 1.5 + 0.02), rel=1e-9)


@pytest.mark.parametrize("a, b", LAYERS)
def test_layers_are_in_parallel(buran, a, b):
    monitors = buran.run(WALL, set={"a": a, "b": b, "grid": SQUARE, "contacts": JOINT,
                                    "regions.layer.box": "{y: [a, b]}"}).monitors
    assert monitors["Q"] == pytest.approx(100 * (2 * (1 - b + a) + 0.05 * (b - a)), rel=1e-9)


def test_contact_round_a_disc_counts_its_true_length(buran):
    """A heated disc that conducts well stands above its surroundings by R q r/2."""
    monitors = buran.run(WALL, set={
        "n": 40, "grid": SQUARE, "contacts": JOINT, "boundaries.x_min.T": 0,
        "materials": "{brick: {conductivity: 1e4}, foam: {conductivity: 1e4, heat_source: 1}}",
        "regions.layer": "{material: foam, sphere: {center: [0.5, 0.5], radius: 0.3}}",
        "monitors.centre": "{value: T, at: [0.5, 0.5]}"}).monitors
    assert monitors["centre"] == pytest.approx(1.5 * 0.3 / 2, rel=0.03)


def test_lagged_pipe_is_second_order(buran):
    exact = 200 * np.pi / (np.log(2) / 2 + 19.5 * np.log(1.61 / 1.33) + 1.5 / 1.33 + 1.5 / 1.61)
    for n in (16, 32, 64):
        flow = buran.run(WALL, set={
            "n": n, "contacts": JOINT, "regions.layer.box": "{y: [1.33, 1.61]}",
            "grid": "{coordinates: axisymmetric, x: {from: 0, to: 1, cells: 2},"
                    " y: {from: 1, to: 2, cells: n}}",
            "boundaries": "{y_min: {T: 100}, y_max: {T: 0}}", "monitors.Q.over": "y_min",
        }).monitors["Q"]
        assert flow == pytest.approx(exact, rel=1 / (12 * n**2))  # the midpoint rule's bound


def test_conductivity_for_each_axis(buran):
    exact = "3*x^2 - 2*y^2 + x*y"
    errors = [buran.run(WALL, set={
        "n": n, "grid": SQUARE, "regions": "{}", "materials": "{wood: {conductivity: [2, 3]}}",
        "boundaries": "{%s}" % ", ".join(f"{axis}_{end}: {{T: {exact}}}"
                                         for axis in "xy" for end in ("min", "max")),
        "monitors.error": f"{{rms: T - ({exact})}}"}).monitors["error"] for n in (16, 32)]
    assert np.log2(errors[0] / errors[1]) > 1.9


def test_conductivities_of_temperature_converge_and_keep_to_their_material(buran):
    """The foam's table does not reach the brick's hottest part. By Kirchhoff's transform the
    interface is at 50 for this a."""
    brick, foam = 50 + (100**2 - 50**2) / 200, 50 + 50**2 / 40
    errors = [buran.run(WALL, set={
        "n": n, "a": brick / (brick + foam), "b": 2, "heat.initial": 10,
        "tables.k_foam": "{points: [[-20, 0], [80, 5]]}",
        "materials": "{brick: {conductivity: 1 + T/100}, foam: {conductivity: k_foam(T)}}",
    }).monitors["Q"] / (brick + foam) - 1 for n in (20, 160)]
    assert abs(errors[0]) < 2e-3 and abs(errors[1]) < 2e-3 / 64


INCLUSION = {
    "grid": SQUARE, "n": 12, "contacts": JOINT, "heat.initial": 20, "heat.unit": "celsius",
    "materials": "{brick: {conductivity: [2, 1 + T/50], density: 3},"
                 " foam: {conductivity: 0.5 + T/100, heat_source: 40}}",
    "regions.layer": "{material: foam, sphere: {center: [0.6, 0.45], radius: 0.42}}",
    "boundaries.x_max.T": "{emissivity: 0.9, ambient: 0}",
    "monitors.near": "{value: T, at: [0.5, 0.85]}",
    "monitors.level": "{crossing: T - 40, over: {y: 0.49}}"}


def test_energy_balances(buran):
    monitors = buran.run(WALL, set={
        **INCLUSION, "regions.layer": "{material: foam, box: {x: [0.21, 2], y: [0.13, 0.63]}}",
    }).monitors
    assert monitors["Q"] + monitors["out"] == pytest.approx(-40 * 0.79 * 0.5, rel=1e-8)


def test_same_bits_on_any_ranks_and_across_a_resume(buran):
    changes = {**INCLUSION, "time": "{end: 0.4, step: 0.05}"}
    assert_same_bits(buran, WALL, changes, pause=3, before="1", after="4")


@pytest.mark.parametrize("time", ["steady", "{end: 2}", "{end: 2, scheme: explicit}",
                                  "{end: 2, step: 0.1, scheme: implicit}"])
@pytest.mark.parametrize("conductivity, message", [
    ("k_foam(T)", "table 'k_foam'"), ("sqrt(150 - T)", "not a finite number"),
    ("1 - T/150", "is negative")])
def test_conductivity_that_fails_in_a_run_is_named(buran, time, conductivity, message):
    result = buran.run(WALL, status=3, set={
        "tables.k_foam": "{points: [[-50, 1], [150, 2]]}", "heat.source": 1e4, "time": time,
        "materials.foam.conductivity": conductivity})
    assert "materials.foam.conductivity" in result.stderr and message in result.stderr


@pytest.mark.parametrize("changes, message", [
    ({"contacts.joint": "{between: [foam, brik], resistance: 1}"}, "did you mean 'brick'"),
    ({"contacts.joint": "{between: [foam, foam], resistance: 1}"}, "two different materials"),
    ({"contacts.joint": "{between: [foam, brick], resistance: -1}"}, "positive or zero"),
    ({"contacts": JOINT, "contacts.again": "{between: [brick, foam], resistance: 1}"}, "already"),
    ({"materials.foam.conductivity": "[1, 2]"}, "the grid is 1D"),
    ({"materials.brick.conductivity": "1 - T/90"}, "is negative"),
])
def test_bad_input_is_named(buran, changes, message):
    assert message in buran.run(WALL, set=changes, status=2).stderr

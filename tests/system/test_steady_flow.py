"""Steady flows that have no solution, or only round-off to converge on."""

import pytest

BOX = "grid: {x: {to: 1, cells: 16, periodic: %s}, y: {to: 1, cells: 16, periodic: %s}}\n"
FLUID = "materials: {fluid: {viscosity: 0.01}}\ntime: steady\n"


def test_a_force_that_nothing_resists_has_no_steady_state(buran):
    run = buran.run(BOX % ("true", "true") + FLUID + "flow: {force: [1, 0]}", status=3)
    assert "steady state" in run.stderr


def test_a_tank_at_rest_converges_to_hydrostatic_pressure(buran):
    run = buran.run(BOX % ("false", "false") + FLUID + """
flow: {force: [0, -9810]}
boundaries: {y_max: {pressure: 101325}}
monitors: {floor: {force: y, over: y_min}}
""")
    assert abs(run.monitors["floor"] + 101325 + 9810) < 1e-6


@pytest.mark.parametrize("change, mean", [
    ({"boundaries.y_max": "{stress: [1, 0]}", "materials.fluid.viscosity": 0.1}, 5),
    ({"boundaries.y_max": "{slip: true}", "flow.force": "[2, 0]", "materials.fluid.viscosity": 0.05,
      "grid": "{x: {to: 0.5, cells: 8, periodic: true}, y: {to: 1, cells: 24}}"}, 40 / 3)])
def test_a_periodic_stream_that_overshoots_does_not_run_away(buran, change, mean):
    run = buran.run(BOX % ("true", "false") + FLUID + "flow: {}\nmonitors: {bulk: {mean: u}}",
                    set={**change, "solver.max_iterations": 300})
    assert run.monitors["bulk"] == pytest.approx(mean, rel=1e-3)


def test_friction_in_an_insulated_box_has_no_steady_state(buran):
    run = buran.run(BOX % ("false", "false") + """
materials: {fluid: {viscosity: 0.1, conductivity: 0.1}}
flow: {}
heat: {source: viscosity*shear_rate^2}
boundaries: {y_max: {velocity: [1, 0]}}
time: steady
""", status=3)
    assert "T has no steady state: sources" in run.stderr

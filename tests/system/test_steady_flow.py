"""Steady flows that have no solution, or only round-off to converge on."""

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

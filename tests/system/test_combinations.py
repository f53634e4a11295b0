"""Features that meet: holes with coats, fronts and inlets, and fields that read each other."""

import pytest

COAT = """
parameters: {coat: 0.76, wall: 0.79}
grid: {x: {to: 1, cells: 10}}
materials: {metal: {conductivity: 1}, paint: {conductivity: 0.01}}
contacts: {joint: {between: [metal, paint], resistance: 1}}
regions:
  layer: {material: paint, box: {x: [coat, 2]}}
  air: {material: none, box: {x: [wall, 2]}}
heat: {}
boundaries: {x_min: {T: 1}, air: {T: {transfer: 2, ambient: 0}}}
time: steady
monitors: {Q: {flux: T, over: x_min}}
"""


@pytest.mark.parametrize("coat, wall", [(0.76, 0.79), (0.72, 0.74), (0.78, 0.83)])
def test_a_coat_on_a_hole_is_in_series(buran, coat, wall):
    flux = buran.run(COAT, set={"coat": coat, "wall": wall}).monitors["Q"]
    assert 1 / flux == pytest.approx(coat + 1 + (wall - coat) / 0.01 + 1 / 2, rel=1e-6)


TABLE = """
grid: {x: {to: 1, cells: 20}}
tables: {k: {points: [[0, 1], [1, 2]]}}
materials: {solid: {conductivity: k(T)}}
regions: {cold: {material: none, box: {x: [0.77, 2]}}}
heat: {initial: 0.5}
boundaries: {x_min: {T: 1}, cold: {T: 0}}
time: steady
monitors: {Q: {flux: T, over: x_min}}
"""


def test_a_table_need_not_reach_past_the_value_of_a_wall(buran):
    assert buran.run(TABLE).monitors["Q"] == pytest.approx(1.5 / 0.77, rel=1e-6)


FRONT = """
parameters: {wall: 0.21}
grid: {x: {to: 1, cells: 80}}
regions: {well: {material: none, box: {x: [-1, wall]}}}
scalars: {C: {diffusivity: C}}
boundaries: {well: {C: '0.5*t'}}
time: {end: 1, step: 0.01}
monitors: {amount: {integral: C}}
"""


@pytest.mark.parametrize("wall", [0.203, 0.21])
def test_a_front_leaves_a_wall_where_the_diffusivity_vanishes(buran, wall):
    """C = c (c t - x) behind the front, with c^2 = 1/2."""
    amount = buran.run(FRONT, set={"wall": wall}).monitors["amount"]
    assert amount == pytest.approx(0.5**1.5 / 2, rel=0.01)


INLET = """
parameters: {wall: 0.21}
grid: {x: {to: 1, cells: 20}}
materials: {wax: {conductivity: 1e-4, melting: {solidus: 0, liquidus: 0, latent_heat: 2}}}
regions:
  inlet: {material: none, box: {x: [-1, wall]}}
  outlet: {material: none, box: {x: [0.79, 2]}}
flow: {prescribed: 1}
heat: {initial: -1}
boundaries: {inlet: {T: 1}}
time: {end: 3}
monitors: {out: {flux: T, over: outlet}, hottest: {max: T}}
"""


@pytest.mark.parametrize("wall", [0.21, 0.24])
def test_latent_heat_flows_through_the_walls_of_holes(buran, wall):
    monitors = buran.run(INLET, set={"wall": wall}).monitors
    assert monitors["out"] == pytest.approx(-3, rel=1e-6)
    assert monitors["hottest"] == pytest.approx(1, rel=1e-6)


JOULE = """
grid: {x: {to: 1, cells: 20}}
materials: {wire: {conductivity: 1}}
heat: {source: dV_dx^2}
scalars: {V: {steady: true, diffusivity: 1}}
boundaries: {x_min: {T: 0, V: 0}, x_max: {V: 2}}
time: steady
monitors: {Q: {flux: T, over: x_min}}
"""


def test_a_steady_field_waits_for_the_potential_that_drives_it(buran):
    assert buran.run(JOULE).monitors["Q"] == pytest.approx(-4, rel=1e-6)


DIP = """
grid: {x: {to: 1, cells: 16}}
scalars: {C: {diffusivity: 0.01*(C - 0.3)*(C - 0.6), source: 1}}
time: {end: 1, step: 0.02}
"""


def test_a_diffusivity_that_is_negative_for_a_few_steps_is_named(buran):
    assert "is negative" in buran.run(DIP, status=3).stderr

"""Bodies thinner than a cell in a solved flow, and the pressure solve among bodies."""

import itertools

import numpy as np
import pytest
from run_cases import assert_same_bits

DUCT = """
    parameters: {n: 11, stretch: 1}
    grid:
      x: {from: 0, to: 2, cells: 2*n, stretch: stretch}
      y: {from: 0, to: 1, cells: n, stretch: stretch}
    materials: {air: {viscosity: 0.02}}
    flow: {}
    boundaries: {x_min: {flow_rate: 1}, x_max: {pressure: 0}}
    time: steady
"""

DEEP = {"n": 4, "grid.z": "{from: 0, to: 1, cells: n}"}


def plate(start, end, radius=1e-4):
    return f"{{material: none, cylinder: {{from: {start}, to: {end}, radius: {radius}}}}}"


def ball(centre, radius, material="none"):
    return f"{{material: {material}, sphere: {{center: {centre}, radius: {radius}}}}}"


def regions(*shapes):
    return {"regions": "{" + ", ".join(f"body{n}: {shape}" for n, shape in enumerate(shapes)) + "}"}


def write_sheet(path, half):
    corners = list(itertools.product((-half, half), (-3, 3), (-3, 3)))
    sides = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    loops = ("".join("vertex %r %r %r\n" % corners[side[n]] for n in triangle)
             for side in sides for triangle in ((0, 1, 2), (0, 2, 3)))
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    path.write_text(f"solid sheet\n{facets}endsolid sheet\n")


BARRIERS = {
    "foil": regions(plate([0.3, -1], [1.9, 2], 1e-7)),
    "diagonal": regions(plate([-0.5, -1], [2.5, 2], 0.04)),
    "on a face": regions("{material: none, box: {x: [0.9999, 1.0001]}}"),
    "chevron": regions(plate([0.5, -0.1], [1.234, 0.52]), plate([0.4, 1.1], [1.234, 0.5])),
    "shell": regions(ball([0, 0.5], 0.831), ball([0, 0.5], 0.83, "air")),
    "magnitude": {"n": 5, **regions("{material: none, where: abs(x - 0.7 - 0.4*y) < 1e-3}")},
    "between": {"n": 5, **regions("{material: none, where: x > 0.7 + y^2 && x < 0.701 + y^2}")},
    "sheet": {**DEEP, **regions("{material: none, stl: {file: sheet.stl, rotate: [0, 17, 26], "
                                "translate: [1, 0.5, 0.5]}}")},
}


@pytest.mark.parametrize("name", BARRIERS)
def test_a_thin_barrier_leaves_no_open_face(buran, name):
    write_sheet(buran.folder / "sheet.stl", 1e-3)
    assert "no way out" in buran.check(DUCT, set=BARRIERS[name], status=2).stderr


@pytest.mark.parametrize("time", ["steady", "{end: 0.3}"])
@pytest.mark.parametrize("slips", [False, True])
def test_no_stress_passes_a_thin_wall(buran, time, slips):
    result = buran.run("""
        grid: {x: {from: 0, to: 1, cells: 16}, y: {from: 0, to: 1, cells: 16}}
        materials: {oil: {viscosity: 0.5}}
        flow: {}
        boundaries: {y_max: {velocity: [1, 0]}}
    """, set={"time": time, **regions(plate([-1, 0.23], [2, 1.13])),
              **({"boundaries.body0": "{slip: true}"} if slips else {})})
    fields = result.fields()
    x, y, _ = fields.mesh()
    speed, height = np.linalg.norm(fields["velocity"], axis=-1), y - 0.53 - 0.3 * x
    assert speed[(height > 0.05) & (height < 0.15)].max() > 0.05
    assert speed[height < -0.1].max() < 1e-7


@pytest.mark.parametrize("extra", [{}, {"materials.steel": "{conductivity: 9}"}])
def test_a_thin_hole_parts_the_heat(buran, extra):
    """Each side takes up the flux on its own true area."""
    result = buran.run("""
        grid: {x: {from: 0, to: 1, cells: 20}, y: {from: 0, to: 1, cells: 20}}
        materials: {oil: {viscosity: 0.5, conductivity: 1}}
        flow: {}
        heat: {}
        boundaries: {y_max: {velocity: [1, 0], T: 1}, y_min: {T: 0}, body0: {T: {flux: 1}}}
        time: steady
        monitors: {below: {flux: T, over: y_min}, above: {flux: T, over: y_max}}
    """, set={**extra, **regions(plate([-1, 0.03], [2, 0.93]))})
    assert list(result.monitors.values()) == pytest.approx([-np.hypot(1, 0.3)] * 2, rel=0.01)


@pytest.mark.parametrize("slope, within", [(0, 0.003), (1, 0.004), (0.5, 0.012)])
def test_poiseuille_flow_between_foils(buran, slope, within):
    foils = (plate([-1, y - slope], [3, y + 3 * slope]) for y in 0.217 + np.arange(-2, 1))
    length = np.hypot(1, slope)
    result = buran.run("""
        grid:
          x: {from: 0, to: 2, cells: 64, periodic: true}
          y: {from: 0, to: 1, cells: 32, periodic: true}
        materials: {oil: {viscosity: 1}}
        time: steady
        monitors: {rate: {flux: mass, over: {x: 1}}}
    """, set={"flow": f"{{force: [{1 / length}, {slope / length}]}}", **regions(*foils)})
    assert result.monitors["rate"] == pytest.approx((1 / length - 2e-4)**3 / 12, rel=within)


BAFFLES = regions(plate([0.5, -1], [0.55, 0.75]), plate([1, 2], [1.03, 0.25]),
                  plate([1.5, -1], [1.45, 0.75]))
OBSTACLES = [
    regions(ball([0.6, 0.48], 0.15)),
    regions(*(ball([0.4 + 0.3 * i, 0.14 + 0.33 * j + 0.06 * (i % 2)], 0.09)
              for i in range(5) for j in range(3))),
    regions(plate([0.5, 0.3], [0.8, 0.72])),
    regions(plate([-1, 0.43], [3, 0.59])),
    BAFFLES,
]
TWO_STEPS = {"time": "{end: 0.0008, step: 0.0004}"}


@pytest.mark.parametrize("stretch", [1, 5])
@pytest.mark.parametrize("grid, obstacles", [
    ({"n": 48}, OBSTACLES), ({**DEEP, "n": 12}, [regions(ball([0.6, 0.48, 0.5], 0.25))])],
    ids=["2D", "3D"])
def test_bodies_at_most_double_the_pressure_iterations(buran, grid, obstacles, stretch):
    def iterations(bodies):
        settings = {"solver.linear": "multigrid",
                    **grid, **bodies, **TWO_STEPS, "stretch": stretch}
        return buran.run(DUCT, set=settings).residuals["p_iterations"].mean()

    assert max(map(iterations, obstacles)) <= 2 * iterations({})


def test_same_bits(buran):
    """Large enough for the second level to stay on all ranks, whose blocks part its cells."""
    assert_same_bits(buran, DUCT, {"n": 93, **BAFFLES, **TWO_STEPS}, pause=1, before="2x2")


def test_a_bed_at_most_doubles_the_steady_iterations(buran):
    settings = {"n": 32, "materials.air.viscosity": 2}
    empty, bed = (buran.run(DUCT, set={**settings, **bodies}) for bodies in ({}, OBSTACLES[1]))
    assert bed.summary["steps"] <= 2 * empty.summary["steps"]

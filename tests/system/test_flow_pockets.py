"""A solved flow in pockets that bodies keep apart."""

import numpy as np
import pytest
from run_cases import assert_same_bits

# A channel below the wall, a cavity above it, and a bubble within one cell of the wall.
STOREYS = """
    grid:
      x: {from: 0, to: 2, cells: 20}
      y: {from: 0, to: 1, cells: 20}
    materials: {water: {viscosity: 0.1, density: 2}}
    regions:
      wall: {material: none, box: {y: [0.42, 0.63]}}
      bubble: {material: water, sphere: {center: [1.05, 0.525], radius: 0.02}}
      above: {box: {y: [0.63, 1]}}
    flow: {force: [0, -3]}
    boundaries:
      inlet: {side: x_min, where: y < 0.5, flow_rate: 0.1}
      outlet: {side: x_max, where: y < 0.5, pressure: 1000 - 3*y}
    time: steady
    monitors:
      level: {mean: p, over: above}
      top: {value: p, at: [0.7, 0.9]}
      bubble: {value: p, at: [1.05, 0.525]}
      channel: {value: p, at: [1.9, 0.2]}
      out: {flux: mass, over: outlet}
"""

TIMES = ["steady", "{end: 0.2}"]


@pytest.mark.parametrize("time", TIMES)
def test_sealed_pockets_have_a_mean_pressure_of_zero(buran, time):
    """Hydrostatic in the cavity, but for the place of the node in the cut cells."""
    monitors = buran.run(STOREYS, set={"time": time}).monitors
    assert monitors["level"] == pytest.approx(0, abs=1e-6)
    assert monitors["top"] == pytest.approx(-3 * (0.9 - 0.815), abs=3e-3)
    assert monitors["channel"] == pytest.approx(1000, abs=1)
    assert monitors["out"] == pytest.approx(-0.2, rel=1e-6)


TWO_DUCTS = """
    parameters: {low: 1, high: 1, blown: 0, late: 0}
    grid:
      x: {from: 0, to: 2, cells: 24}
      y: {from: 0, to: 1, cells: 22, stretch: 2}
    materials: {air: {viscosity: 0.1}}
    regions:
      wall: {material: none, cylinder: {from: [-1, 0.4], to: [3, 0.6], radius: 0.001}}
      pipe: {material: none, sphere: {center: [0.6, 0.76], radius: 0.12}}
    flow: {}
    boundaries:
      low_in: {side: x_min, where: y < 0.45, flow_rate: 1}
      low_out: {side: x_max, where: y < 0.54, flow_rate: -low}
      high_in: {side: x_min, where: y > 0.45, flow_rate: 1}
      high_out: {side: x_max, where: y > 0.54, flow_rate: -high}
      pipe: {flow_rate: blown}
    time: steady
    monitors:
      low: {flux: mass, over: low_out}
      high: {flux: mass, over: high_out}
      middle: {flux: mass, over: {x: 1.5}}
      probe: {value: p, at: [1.2, 0.8]}
"""


@pytest.mark.parametrize("settings, culprit, way", [
    ({"low": 1.5, "high": 0.5}, "boundaries.low_out", "in"),
    ({"high": 0.5}, "boundaries.high_in", "out"),
    ({"blown": 2}, "boundaries.pipe", "out"),
    ({"blown": -2}, "boundaries.pipe", "in"),
    ({"boundaries.low_out": "{side: x_max, where: y < 0.54, pressure: 0}", "high": 0},
     "boundaries.high_in", "out"),
    ({"boundaries.pipe": "{velocity: [20*(x - 0.6), 20*(y - 0.76)]}"}, "boundaries.pipe", "out"),
])
def test_flow_with_no_way_through_its_pocket_is_refused(buran, settings, culprit, way):
    stderr = buran.check(TWO_DUCTS, set=settings, status=2).stderr
    assert culprit in stderr and f"no way {way}" in stderr and "pocket" in stderr


@pytest.mark.parametrize("time", TIMES)
def test_small_mismatches_are_spread_within_each_pocket(buran, time):
    """Each flow changes by the pocket's net over its gross."""
    result = buran.run(TWO_DUCTS, set={"low": 1.04, "high": 1.45, "blown": 0.5, "time": time})
    low, high = 1.04 * (1 - 0.04 / 2.04), 1.45 * (1 + 0.05 / 2.95)
    assert result.monitors["low"] == pytest.approx(-low, rel=1e-12)
    assert result.monitors["high"] == pytest.approx(-high, rel=1e-12)
    assert result.monitors["middle"] == pytest.approx(low + high, rel=1e-6)


def test_a_later_mismatch_stops_the_run(buran):
    settings = {"time": "{end: 0.1}", "boundaries.pipe.flow_rate": "2*(t > 0.07)"}
    stderr = buran.run(TWO_DUCTS, set=settings, status=3).stderr
    assert "boundaries.pipe" in stderr and "no way out" in stderr


def test_a_source_feeds_a_sink_in_a_closed_box(buran):
    result = buran.run("""
        grid: {x: {from: 0, to: 2, cells: 24}, y: {from: 0, to: 1, cells: 12}}
        materials: {air: {viscosity: 0.1}}
        regions:
          source: {material: none, sphere: {center: [0.5, 0.5], radius: 0.2}}
          sink: {material: none, sphere: {center: [1.5, 0.47], radius: 0.25}}
        flow: {}
        boundaries: {source: {flow_rate: sin(t)}, sink: {flow_rate: -sin(t)}}
        time: {end: 0.3}
        monitors: {middle: {flux: mass, over: {x: 1}}}
    """)
    assert result.monitors["middle"] == pytest.approx(np.sin(0.3), rel=1e-6)


def test_a_pipe_drilled_in_a_block(buran):
    """Poiseuille's rate, pi f R^4/(8 viscosity), where the first material is the solid."""
    result = buran.run("""
        grid:
          x: {from: 0, to: 1, cells: 2, periodic: true}
          y: {from: -1, to: 1, cells: 24}
          z: {from: -1, to: 1, cells: 24}
        materials: {steel: {}, oil: {viscosity: 2}}
        regions: {bore: {material: oil, cylinder: {from: [-1, 0, 0], to: [2, 0, 0], radius: 0.8}}}
        flow: {force: [1, 0, 0]}
        time: steady
        monitors: {rate: {flux: mass, over: {x: 0.5}}}
    """)
    assert result.monitors["rate"] == pytest.approx(np.pi * 0.8**4 / 16, rel=0.01)


@pytest.mark.parametrize("time", ["steady", "{end: 0.02}"])
def test_same_bits(buran, time):
    settings = {"low": 1.04, "high": 1.45, "blown": 0.5, "time": time}
    if time != "steady":
        settings["boundaries.pipe.flow_rate"] = "0.5 - t"
    assert_same_bits(buran, TWO_DUCTS, settings, pause=3, before="2x2")

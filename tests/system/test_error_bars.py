"""The error bars of `buran converge` on monitors whose answers are known. Each answer is
from an exact solution or a publication. Run with -s for the table."""

import itertools
import math
import re
import statistics

import numpy as np
import pytest

STRETCHED_PLATE = """
    grid:
      x: {to: 1, cells: 12, stretch: 3}
      y: [{to: 0.5, cells: 5}, {to: 1, cells: 9, stretch: 3, cluster: max}]
    materials: {plate: {conductivity: 1}}
    heat: {}
    boundaries: {x_min: {T: 0}, x_max: {T: 0}, y_min: {T: 0}, y_max: {T: sin(pi*x)}}
    time: steady
    monitors:
      point: {value: T, at: [0.3, 0.7]}
      flux: {flux: T, over: y_max}
      average: {mean: T}
      crest: {max: T, over: {y: 0.6}}
""", {
    "point": math.sin(0.3 * math.pi) * math.sinh(0.7 * math.pi) / math.sinh(math.pi),
    "flux": 2 / math.tanh(math.pi),
    "average": 2 * (math.cosh(math.pi) - 1) / (math.pi**2 * math.sinh(math.pi)),
    "crest": math.sinh(0.6 * math.pi) / math.sinh(math.pi),
}

BALL = """
    grid: {coordinates: axisymmetric, x: {from: -1.1, to: 1.1, cells: 22}, y: {to: 1.1, cells: 11}}
    materials: {solid: {conductivity: 1}}
    regions:
      outer: {material: none, sphere: {center: [0, 0], radius: 1}, outside: true}
      inner: {material: none, sphere: {center: [0, 0], radius: 0.37}}
    heat: {}
    boundaries: {inner: {T: 1}, outer: {T: 0}}
    time: steady
    monitors:
      flux: {flux: T, over: inner}
      point: {value: T, at: [0.39, 0.52]}
""", {"flux": 4 * math.pi / (1 / 0.37 - 1), "point": (1 / 0.65 - 1) / (1 / 0.37 - 1)}

CUBE = """
    grid: {x: {to: 1, cells: 7}, y: {to: 1, cells: 7}, z: {to: 1, cells: 7}}
    materials: {solid: {conductivity: 1}}
    heat: {source: 3*pi^2*sin(pi*x)*sin(pi*y)*sin(pi*z)}
    boundaries:
      {x_min: {T: 0}, x_max: {T: 0}, y_min: {T: 0}, y_max: {T: 0}, z_min: {T: 0}, z_max: {T: 0}}
    time: steady
    monitors: {hottest: {max: T}, total: {integral: T}}
""", {"hottest": 1, "total": 8 / math.pi**3}

UPWIND_LAYER = """
    grid: {x: {to: 1, cells: 40}}
    flow: {prescribed: [1]}
    scalars: {C: {diffusivity: 0.2, convection: upwind}}
    boundaries: {x_min: {C: 0}, x_max: {C: 1}}
    time: steady
    monitors: {point: {value: C, at: [0.77]}, half: {crossing: C - 0.5}}
""", {"point": math.expm1(3.85) / math.expm1(5), "half": math.log1p(math.expm1(5) / 2) / 5}

HOT_WALL = """
    grid: {x: {to: 1, cells: 16}}
    materials: {wall: {conductivity: exp(T)}}
    heat: {}
    boundaries: {x_min: {T: 2}, x_max: {T: 0}}
    time: steady
    monitors: {point: {value: T, at: [0.6]}}
""", {"point": math.log(1 + 0.4 * math.expm1(2))}


def cooling_slab(time):
    return f"""
        grid: {{x: {{to: 1, cells: 20}}}}
        materials: {{slab: {{conductivity: 1}}}}
        heat: {{initial: 1}}
        boundaries: {{x_min: {{T: 0}}, x_max: {{T: 0}}}}
        time: {time}
        monitors: {{centre: {{value: T, at: [0.5]}}, flux: {{flux: T, over: x_min}}}}
    """, {
        "centre": sum(4 / (n * math.pi) * math.sin(n * math.pi / 2)
                      * math.exp(-0.1 * (n * math.pi)**2) for n in range(1, 20, 2)),
        "flux": -sum(4 * math.exp(-0.1 * (n * math.pi)**2) for n in range(1, 20, 2)),
    }


THERMAL_WAVE = """
    parameters: {k: sqrt(pi)}
    grid: {x: {to: 3, cells: 24, stretch: 4, cluster: min}}
    materials: {soil: {conductivity: 1}}
    heat: {initial: exp(-k*x)*cos(k*x)}
    boundaries: {x_min: {T: cos(2*pi*t)}, x_max: {T: exp(-3*k)*cos(2*pi*t - 3*k)}}
    time: {end: 1.2}
    monitors: {swing: {value: T, at: [0.5], statistic: max, after: 0.2}}
""", {"swing": math.exp(-0.5 * math.sqrt(math.pi))}

DECAY_TO_HALF = """
    grid: {x: {to: 1, cells: 16}}
    materials: {slab: {conductivity: 1}}
    heat: {initial: sin(pi*x)}
    boundaries: {x_min: {T: 0}, x_max: {T: 0}}
    time: {end: 1, step: 0.002}
    monitors: {average: {mean: T}, moment: {formula: t}}
    stop: {when: average < 1/pi}
""", {"moment": math.log(2) / math.pi**2}


def carried_pulse(scheme):
    return f"""
        grid: {{x: {{to: 2, cells: 64, periodic: true}}}}
        flow: {{prescribed: [1]}}
        scalars:
          C: {{initial: exp(-(x - 0.6)^2/0.02), diffusivity: 0.005, convection: {scheme}}}
        time: {{end: 0.7, cfl: 0.5}}
        monitors: {{peak: {{max: C}}}}
    """, {"peak": math.sqrt(0.02 / 0.034)}


VORTICES = """
    grid: {x: {to: 2*pi, cells: 12, periodic: true}, y: {to: 2*pi, cells: 12, periodic: true}}
    materials: {fluid: {viscosity: 0.1}}
    flow: {initial: [1 + sin(x)*cos(y), -cos(x)*sin(y)]}
    time: {end: 1}
    monitors: {energy: {mean: ((u - 1)^2 + v^2)/2}, point: {value: v, at: [2, 1]}}
""", {"energy": math.exp(-0.4) / 4, "point": -math.cos(1) * math.sin(1) * math.exp(-0.2)}

PIPE = """
    grid: {coordinates: axisymmetric, x: {to: 1, cells: 1, periodic: true}, y: {to: 1, cells: 10}}
    materials: {fluid: {viscosity: 1}}
    flow: {force: [4, 0]}
    time: steady
    monitors: {bulk: {mean: u}}
""", {"bulk": 0.5}

SPINNING_ROD = """
    grid: {x: {from: -1.1, to: 1.1, cells: 20}, y: {from: -1.1, to: 1.1, cells: 20}}
    materials: {fluid: {viscosity: 1}}
    regions:
      cup: {material: none, sphere: {center: [0, 0], radius: 1}, outside: true}
      rod: {material: none, sphere: {center: [0, 0], radius: 0.4}}
    flow: {}
    boundaries: {rod: {velocity: [-y, x]}}
    time: steady
    monitors: {point: {value: v, at: [0.7, 0]}}
""", {"point": 0.16 / 0.84 * (1 / 0.7 - 0.7)}

# Botella and Peyret 1998, at a Reynolds number of 1000, and Le Quéré 1991.
LID = {"u_min": -0.3885698, "v_min": -0.5270771}
NUSSELT = {"Nu": 8.8252}

EXACT = {
    "stretched plate": STRETCHED_PLATE,
    "hollow ball": BALL,
    "cube": CUBE,
    "upwind layer": UPWIND_LAYER,
    "hot wall": HOT_WALL,
    "slab, automatic": cooling_slab("{end: 0.1}"),
    "slab, explicit": cooling_slab("{end: 0.1, step: 0.001, scheme: explicit}"),
    "slab, backward Euler": cooling_slab("{end: 0.1, step: 0.004, scheme: weighted, weight: 1}"),
    "thermal wave": THERMAL_WAVE,
    "decay to half": DECAY_TO_HALF,
    "pulse, van Leer": carried_pulse("van_leer"),
    "pulse, CABARET": carried_pulse("cabaret"),
    "vortices": VORTICES,
    "pipe": PIPE,
    "spinning rod": SPINNING_ROD,
}


def bars_over_errors(label, result, answers):
    ratios = []
    for name, answer in answers.items():
        found = result.convergence["monitors"][name]
        error = abs(found["values"][-1] - answer)
        ratios.append(found["uncertainty"] / error)
        print(f"{label:22} {name:8} error {error:8.2e}, bar/error {ratios[-1]:6.2f}, "
              f"order {found['order'] or np.nan:5.2f}, {found['verdict']}")
    return ratios


def judged(ratios):
    """The median of bars over errors, of which 19 in 20 must cover the truth."""
    covered, median = sum(ratio >= 1 for ratio in ratios), statistics.median(ratios)
    print(f"In all: {covered} of {len(ratios)} covered, median {median:.2f}")
    assert len(ratios) >= 20 and covered >= 0.95 * len(ratios)
    return median


def scaled(cells, factor):
    return 1 if cells == "1" else max(3, round(int(cells) * factor))


def test_the_bars_cover_the_truth_and_are_not_much_wider(buran, inputs):
    ratios = []
    for label, (case, answers) in EXACT.items():
        ratios += bars_over_errors(label, buran.converge(case), answers)
    for name, answers in (("lid_cavity", LID), ("heated_cavity", NUSSELT)):
        result = buran.converge(inputs / f"{name}.yaml", set={"n": 24})
        ratios += bars_over_errors(name, result, answers)
    assert judged(ratios) < 5


@pytest.mark.slow
@pytest.mark.parametrize("n", [32, 64, 128])
@pytest.mark.parametrize("name, answers", [("lid_cavity", LID), ("heated_cavity", NUSSELT)])
def test_the_cavities_extrapolate_to_their_references(buran, inputs, name, answers, n):
    monitors = buran.converge(inputs / f"{name}.yaml", set={"n": n}).convergence["monitors"]
    for monitor, answer in answers.items():
        found = monitors[monitor]
        print(f"{monitor}, n = {n}: {found}")
        assert found["extrapolated"] == pytest.approx(answer, rel=3e-4)
        assert abs(found["values"][-1] - answer) <= found["uncertainty"]


@pytest.mark.slow
def test_the_bars_hold_from_other_coarsest_grids(buran):
    ratios = []
    for factor, (label, (case, answers)) in itertools.product((0.6, 0.8, 1.3, 1.7), EXACT.items()):
        if factor < 1 or "explicit" not in case:
            case = re.sub(r"cells: (\d+)", lambda cells: f"cells: {scaled(cells[1], factor)}", case)
            ratios += bars_over_errors(f"{label}, {factor}", buran.converge(case), answers)
    assert judged(ratios) < 5


@pytest.mark.slow
@pytest.mark.parametrize("case, exact, place, widest", [
    (STRETCHED_PLATE[0], lambda x, y: np.sin(np.pi * x) * np.sinh(np.pi * y) / np.sinh(np.pi),
     lambda a, b: (a, b), 5),
    (BALL[0], lambda x, y: (1 / np.hypot(x, y) - 1) / (1 / 0.37 - 1),
     lambda a, b: (0.38 + 0.61 * a) * np.array([np.cos(np.pi * b), np.sin(np.pi * b)]), 20),
], ids=["plate", "ball"])
def test_the_bars_hold_at_random_points(buran, case, exact, place, widest):
    points = {f"p{n}": place(*pair)
              for n, pair in enumerate(np.random.RandomState(1).uniform(size=(200, 2)))}
    probes = {f"monitors.{name}": f"{{value: T, at: [{x}, {y}]}}"
              for name, (x, y) in points.items()}
    answers = {name: exact(*point) for name, point in points.items()}
    assert judged(bars_over_errors("", buran.converge(case, set=probes), answers)) < widest

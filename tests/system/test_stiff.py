"""Reactions far faster than the step, and diffusivities that vanish."""

import numpy as np
import pytest
from run_cases import assert_same_bits

PAIR = """
    parameters: {k: 1e6, DB: 0.1}
    grid: {x: {to: 1, cells: 64}}
    scalars:
      A: {initial: 1 + 0.5*cos(pi*x), diffusivity: 1, source: k*(B - 3*A)}
      B: {diffusivity: DB, source: k*(3*A - B)}
    time: {end: 0.4, step: 0.01}
    monitors: {total: {mean: A + B}, wave: {mean: 4*(A + B)*cos(pi*x)}}
"""


@pytest.mark.parametrize("time", ["{end: 0.4, step: 0.01}", "{end: 0.4}"])
@pytest.mark.parametrize("k, diffusivity", [(1e4, 0.1), (1e8, 0), (1e6, 1), (1e6, 3)])
def test_fast_equilibrium_diffuses_as_one(buran, time, k, diffusivity):
    result = buran.run(PAIR, set={"k": k, "DB": diffusivity, "time": time})
    assert result.monitors["total"] == pytest.approx(1, abs=1e-8)
    mixed = (1 + 3 * diffusivity) / 4
    assert result.monitors["wave"] == pytest.approx(np.exp(-np.pi**2 * mixed * 0.4), abs=2e-3)
    assert np.median(result.residuals["A_iterations"]) < 60


@pytest.mark.parametrize("time", ["{end: 1, step: 0.05, scheme: implicit}", "{end: 1}"])
@pytest.mark.parametrize("rate", ["k*A*B", "k*(A*B - 0.01*C)", "k*A^2*B"])
def test_flame_conserves_its_elements(buran, time, rate):
    monitors = buran.run(f"""
        parameters: {{k: 1e6}}
        grid: {{x: {{to: 1, cells: 40}}}}
        scalars:
          A: {{initial: x < 0.5, diffusivity: 0.1, source: -{rate}}}
          B: {{initial: 2*(x > 0.5), diffusivity: 0.05, source: -{rate}}}
          C: {{diffusivity: 0.01, source: {rate}}}
        time: {time}
        monitors: {{a: {{mean: A + C}}, b: {{mean: B + C}}, least: {{min: "min(A, B)"}}}}
        """).monitors
    assert (monitors["a"], monitors["b"]) == pytest.approx((0.5, 1), abs=1e-7)
    assert monitors["least"] > -1e-3


@pytest.mark.parametrize("time", ["{end: 40, step: 0.5}", "{end: 40}"])
def test_robertson(buran, time):
    monitors = buran.run(f"""
        grid: {{x: {{to: 1, cells: 2}}}}
        scalars:
          A: {{initial: 1, source: -0.04*A + 1e4*B*C}}
          B: {{source: 0.04*A - 1e4*B*C - 3e7*B^2}}
          C: {{source: 3e7*B^2}}
        time: {time}
        monitors: {{a: {{mean: A}}, b: {{mean: B}}, total: {{mean: A + B + C}}}}""").monitors
    assert monitors["total"] == pytest.approx(1, abs=1e-7)
    # Robertson's problem at t = 40, from a Radau integration to 1e-10.
    assert (monitors["a"], monitors["b"]) == pytest.approx((0.7158271, 9.185535e-6), rel=2e-3)


def test_fast_chain_loses_nothing(buran):
    result = buran.run(PAIR, set={"scalars.A.source": "-k*A", "scalars.B.source": "k*A", "k": 1e9})
    assert result.monitors["total"] == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize("diffusivity", ["3*C^2", "abs(dC_dx)", "C^4*dC_dx^2"])
def test_degenerate_diffusion_takes_long_steps(buran, diffusivity):
    monitors = buran.run(f"""
        grid: {{x: {{to: 4, cells: 200}}}}
        scalars: {{C: {{initial: "max(2 - 8*x^2, 0)", diffusivity: {diffusivity}}}}}
        time: {{end: 2, step: 0.25, scheme: implicit}}
        solver: {{tolerance: 1e-10}}
        monitors: {{amount: {{integral: C}}, least: {{min: C}}, ahead: {{value: C, at: 1}}}}
        """).monitors
    assert monitors["amount"] == pytest.approx(2 / 3 + 0.02**2 / 3, abs=1e-7)
    assert monitors["least"] > -1e-6 and monitors["ahead"] > 0.1


def test_fast_pair_may_be_drained_below_zero(buran):
    result = buran.run(PAIR, set={"scalars.B.source": "k*(3*A - B) - 5", "time.step": 0.05})
    assert result.monitors["total"] == pytest.approx(-1, abs=1e-6)


def test_same_bits(buran):
    assert_same_bits(buran, PAIR, pause=3, before="1", after="2")

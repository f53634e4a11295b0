"""What must hold of any case, tried on random ones. BURAN_SEEDS=FIRST-LAST chooses other draws."""

import os

import numpy as np
import pytest

from random_cases import RandomCase
from resuming import assert_same_results

DEFAULT_DRAWS, LONG_DRAWS = 16, 200

# The solver's tolerance of 1e-11 bounds the cells' residuals, of which this is the sum.
IMBALANCE = 1e-8


def seeds():
    if chosen := os.environ.get("BURAN_SEEDS"):
        first, _, last = chosen.partition("-")
        return range(int(first), int(last or first) + 1)
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= DEFAULT_DRAWS))
            for seed in range(LONG_DRAWS)]


def gains(history, field):
    """Each source and inflow of a field, by the rows of the history."""
    return np.array([column for name, column in history.items()
                     if name.startswith((f"into_{field}_", f"made_{field}"))])


def imbalance(draw, history, field):
    """The largest, over the sum of the terms' magnitudes."""
    terms, held = gains(history, field), history[f"held_{field}"]
    if draw.scheme == "steady":
        return abs(terms[:, -1].sum()) / (1 + abs(terms[:, -1]).sum())
    gained = terms[:, 1:] * np.diff(history["time"])
    return np.max(abs(np.diff(held) - gained.sum(0)) / (abs(held[1:]) + abs(gained).sum(0)))


def assert_conserved(draw, history):
    for field in draw.fields:
        assert imbalance(draw, history, field) < IMBALANCE, f"{field} is not conserved"
    if len(flows := gains(history, "mass")):
        assert abs(flows[:, -1].sum()) < IMBALANCE, "mass is not conserved"


def run_split(buran, draw, *options, **keywords):
    split = draw.draw_decomposition()
    print(split, *options)
    return buran.run(draw.text, "--ranks", "x".join(map(str, split.ranks)), *options, out="split",
                     **split.launch, **keywords)


@pytest.mark.parametrize("seed", seeds())
def test_a_random_case_conserves_and_keeps_its_bits(buran, seed):
    draw = RandomCase(seed)
    print(f"BURAN_SEEDS={seed}\n{draw.text}")
    whole = buran.run(draw.text)
    assert_conserved(draw, whole.history)
    if (steps := whole.summary["steps"]) > 1:
        run_split(buran, draw, "--max-steps", draw.randrange(1, steps), status=75)
    assert_same_results(run_split(buran, draw, "--resume"), whole)

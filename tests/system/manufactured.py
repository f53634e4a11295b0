"""Smooth functions that know their derivatives, for writing cases whose solution is known."""

import math

import numpy as np

SECOND_ORDER = 1.9


class Waves:
    """A sum of products of sines. Each term is (amplitude, {variable: (wavenumber, phase)})."""

    def __init__(self, terms=()):
        self.terms = list(terms)

    def __add__(self, other):
        return Waves(self.terms + other.terms)

    def __rmul__(self, factor):
        return Waves((factor * amplitude, sines) for amplitude, sines in self.terms)

    def __sub__(self, other):
        return self + -1 * other

    def d(self, variable):
        """The first derivative."""
        terms = []
        for amplitude, sines in self.terms:
            if variable in sines:
                number, phase = sines[variable]
                terms.append((amplitude * number,
                              {**sines, variable: (number, phase + math.pi / 2)}))
        return Waves(terms)

    def laplacian(self):
        return Waves((-amplitude * sum(k * k for name, (k, _) in sines.items() if name != "t"),
                      sines) for amplitude, sines in self.terms)

    def without(self, variables):
        """The same function with its factors in these variables left out."""
        return Waves((amplitude, {name: sine for name, sine in sines.items()
                                  if name not in variables}) for amplitude, sines in self.terms)

    def __str__(self):
        products = ("*".join([f"({amplitude!r})", *(f"sin({k!r}*{name} + {phase!r})"
                                                    for name, (k, phase) in sines.items())])
                    for amplitude, sines in self.terms)
        return f"({' + '.join(products) or 0})"


def wave(amplitude, **sines):
    return Waves([(amplitude, sines)])


def unused(axes, steady):
    """The variables that a case does not have."""
    return set("xyz") - set(axes) | ({"t"} if steady else set())


def vector(components):
    return "[" + ", ".join(map(str, components)) + "]"


def stretched_grid(axes, periodic=""):
    """The unit box with `n` cells an axis, each axis stretched in its own way."""
    stretches = {"x": "stretch: 2, cluster: min", "y": "stretch: 2",
                 "z": "stretch: 1.5, cluster: max"}
    return "{" + ", ".join(
        f"{a}: {{from: 0, to: 1, cells: n, {'periodic: true' if a in periodic else stretches[a]}}}"
        for a in axes) + "}"


def orders_in_space(buran, case, cells):
    """For each monitor, which must be an error, its order between `cells` and twice as many."""
    coarse, fine = (buran.run(case, set={"n": n, "output": "none", "checkpoint": "none"}).monitors
                    for n in (cells, 2 * cells))
    return {name: math.log2(abs(coarse[name] / fine[name])) for name in coarse}


def orders_in_time(buran, case, step, fields):
    """Each field's order, from its changes as the step is halved twice on one grid."""
    runs = [buran.run(case, set={"time.step": step / parts, "checkpoint": "none"}).fields()
            for parts in (1, 2, 4)]
    return {name: math.log2(np.linalg.norm(runs[0][name] - runs[1][name]) /
                            np.linalg.norm(runs[1][name] - runs[2][name])) for name in fields}


def assert_second_order(orders):
    assert orders and all(order >= SECOND_ORDER for order in orders.values()), orders

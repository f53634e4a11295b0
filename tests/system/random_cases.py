"""Draws a valid case, and a way to run it in parallel, from a seed.

Each field has monitors for the terms of its balance: `held_F`, `made_F`, and `into_F_B` for every
side and hole B.
"""

import math
import random
from dataclasses import dataclass

import yaml

SCHEMES = ["central", "upwind", "linear_upwind", "quick", "smart", "minmod", "superbee", "van_leer"]
SPLIT_SCHEMES = ["z_minmod", "z_superbee", "z_van_leer", "z_root", "cabaret", "bicompact"]
METHODS = ["auto", "auto", "multigrid", "buleev", "alternating_triangular"]
STEPS = 6


@dataclass
class Decomposition:
    ranks: list[int]
    threads: int

    @property
    def launch(self):
        return {"ranks": math.prod(self.ranks), "threads": self.threads}


class RandomCase(random.Random):
    """The domain is the unit square or cube, or a ring of that section, and all data are near 1."""

    def __init__(self, seed):
        super().__init__(seed)
        self.axes = self.choice(["x", "xy", "xy", "xy", "xyz", "xyz"])
        self.axisymmetric = self.axes == "xy" and self.chance(0.35)
        self.periodic = [a for a in self.axes
                         if self.chance(0.25) and not (self.axisymmetric and a == "y")]
        self.start = {a: 0 for a in self.axes}
        if self.axisymmetric:
            self.start["y"] = self.choice([0, 0.5])
        self.sides = [f"{a}_{end}" for a in self.axes if a not in self.periodic
                      for end in ("min", "max")]
        if self.axisymmetric and self.start["y"] == 0:
            self.sides.remove("y_min")
        self.flow = self.choice(["none", "given"] + ["solved"] * 2 * (self.axes != "x"))
        self.scheme = self.choice(["steady", "steady", "backward_euler", "backward_euler",
                                   "explicit", "implicit", "weighted", "auto"])
        # Monitors give the very fluxes of a step only where it takes them at its end. Other
        # schemes get a closed domain, with fluxes that the fields do not change.
        self.closed = self.scheme not in ("steady", "backward_euler")
        self.fields = self.choice([["T"], ["C"], ["T", "C"]])
        self.cells, self.inlets = {}, []
        self.case = {"grid": self.draw_grid(), "materials": self.draw_materials()}
        self.case["regions"] = self.draw_regions()
        if not self.case["regions"]:
            del self.case["materials"]["second"]
        self.holes = [name for name, region in self.case["regions"].items()
                      if region["material"] == "none"]
        self.case["boundaries"] = {name: {} for name in self.sides + self.holes}
        self.case["monitors"] = {}
        if self.flow != "none":
            self.case["flow"] = self.draw_solved() if self.flow == "solved" else self.draw_given()
        for field in self.fields:
            self.add_field(field)
        self.case["time"] = self.draw_time()
        self.case["solver"] = self.draw_solver()
        self.add_heat_models()
        self.add_scalar_models()
        self.add_flow_models()

    @property
    def text(self):
        return yaml.safe_dump(self.case, sort_keys=False, default_flow_style=None, width=200)

    def chance(self, probability):
        return self.random() < probability

    def number(self, low, high):
        return round(self.uniform(low, high), 3)

    def wave(self):
        """Between -1 and 1, smooth and periodic."""
        return f"sin(2*pi*{self.choice(self.axes)} + {self.number(0, 6)})"

    def positive(self, low, high):
        value = self.number(low, high)
        return self.choice([value, f"{value}*(1 + {self.wave()}/2)"])

    def draw_segment(self, end, cells):
        segment = {"to": end, "cells": cells}
        if cells >= 3 and self.chance(0.5):
            segment.update(stretch=self.number(1, 3), cluster=self.choice(["both", "min", "max"]))
        return segment

    def draw_grid(self):
        grid = {"coordinates": "axisymmetric"} if self.axisymmetric else {}
        for a in self.axes:
            cells = self.cells[a] = self.randint(5, {1: 70, 2: 21, 3: 9}[len(self.axes)])
            if a != "x" and not self.axisymmetric and self.chance(0.1):
                self.cells[a] = self.randint(1, 3)
                grid[a] = {"to": 1, "cells": self.cells[a], "periodic": a in self.periodic}
                continue
            start, first = self.start[a], self.randint(2, cells - 2)
            shift = self.uniform(-0.1, 0.1) * min(first, cells - first)
            joint, end = round(start + (first + shift) / cells, 3), start + 1
            grid[a] = ([self.draw_segment(end, cells)] if self.chance(0.7) else
                       [self.draw_segment(joint, first), self.draw_segment(end, cells - first)])
            grid[a][0].update({"from": start, "periodic": a in self.periodic})
        return grid

    def draw_material(self):
        conductivity = self.choice([self.positive(0.05, 0.5), "0.1 + T^2/50",
                                    [self.number(0.05, 0.5) for _ in self.axes]])
        return {"density": self.number(0.5, 2), "heat_capacity": self.number(0.5, 2),
                "conductivity": conductivity if "T" in self.fields else 1}

    def draw_materials(self):
        materials = {"first": self.draw_material(), "second": self.draw_material()}
        if self.flow == "solved":
            materials["first"].update(viscosity=self.positive(0.1, 0.5), expansion=1)
        return materials

    def draw_shape(self):
        """It leaves room for a flow to pass."""
        centre = [self.start[a] + self.number(0.35, 0.65) for a in self.axes]
        size = self.number(0.08, 0.22)
        offsets = [f"({a} - {c})" for a, c in zip(self.axes, centre)]
        return self.choice([
            {"sphere": {"center": centre, "radius": size}},
            {"box": {a: [f"{c} - {size}", f"{c} + {size}"] for a, c in zip(self.axes, centre)}},
            {"cylinder": {"from": centre, "to": [f"{c} + {self.number(0.1, 0.2)}" for c in centre],
                          "radius": size / 2}},
            {"where": f"{' + '.join(f'abs{d}' for d in offsets)} < {size}"}])

    def draw_regions(self):
        # A given velocity would carry heat through a solid as if it were the fluid.
        materials = ["none"] + ["second"] * (self.flow != "given")
        return {f"body{n}": {"material": self.choice(materials), **self.draw_shape()}
                for n in range(self.choice([0, 1, 1, 2]))
                if not (self.flow == "given" and self.closed)}

    def draw_given(self):
        """It has no divergence."""
        if len(self.axes) == 2 and self.chance(0.5):
            return {"stream_function": f"sin(2*pi*x)*sin(2*pi*y)*y^2/{self.number(6, 12)}"}
        moving = [a for a in self.axes if (a in self.periodic or not self.closed)
                  and not (self.axisymmetric and a == "y")]
        velocity = [self.number(-1, 1) * (a in moving) for a in self.axes]
        self.inlets = self.holes + [f"{a}_{'min' if u > 0 else 'max'}"
                                    for a, u in zip(self.axes, velocity) if u != 0]
        return {"prescribed": velocity}

    def along(self, side):
        """A vector in the plane of a side, with a swirl if the grid allows one."""
        return [self.number(-1, 1) * (a != side[0]) for a in self.axes + "z" * self.axisymmetric]

    def draw_solved(self):
        boundaries = self.case["boundaries"]
        for side in self.sides:
            boundaries[side] = self.choice([{}, {"slip": True}, {"velocity": self.along(side)},
                                            {"stress": self.along(side)}])
        if self.sides:  # Something must hold the fluid back.
            boundaries[self.sides[-1]] = {"velocity": self.along(self.sides[-1])}
        if "x" not in self.periodic and not self.closed and self.chance(0.6):
            self.inlets = ["x_min"]
            boundaries["x_min"] = self.choice([
                {"flow_rate": self.number(0.2, 1)}, {"total_pressure": self.number(0.2, 1)},
                {"velocity": [self.positive(0.2, 1)] + [0] * (len(self.axes) - 1)}])
            boundaries["x_max"] = {"pressure": 0}
        for name in self.sides + self.holes:
            self.case["monitors"][f"into_mass_{name}"] = {"flux": "mass", "over": name}
        flow = {"initial": ["noise()/4"] * len(self.axes),
                "convection": self.choice([s for s in SCHEMES if s != "superbee"])}
        if "T" in self.fields and "x" not in self.periodic and self.chance(0.4):
            flow["gravity"] = [self.number(-0.5, 0.5)] + [0] * (len(self.axes) - 1)
        elif "x" in self.periodic and self.chance(0.5):
            flow["flow_rate"] = self.number(0.1, 0.5)
        return flow

    def draw_condition(self, name):
        flux = {"flux": self.choice([0, self.number(-0.3, 0.3), f"{self.wave()}/4"])}
        if self.closed:
            return flux
        if name in self.inlets:
            return self.positive(0.5, 2)
        return self.choice([flux, self.positive(0.5, 2),
                            {"transfer": self.positive(0.1, 5), "ambient": self.number(0, 2)}])

    def draw_convection(self):
        if self.scheme in ("explicit", "auto") and not self.case["regions"] and self.chance(0.4):
            return self.choice(SPLIT_SCHEMES)
        # With superbee, an iteration may stall short of a tight tolerance.
        return self.choice([s for s in SCHEMES if s != "superbee" or self.scheme == "explicit"])

    def add_field(self, field):
        source = self.positive(0.1, 1)
        if not self.closed:  # The sink gives every pocket a steady state.
            source = f"{source} - {self.number(0.3, 2)}*{field}"
            source += self.choice(["", f"*abs({field})"])
        equation = {"initial": f"1 + {self.wave()}/3 + noise()/5", "source": source}
        if self.flow != "none":
            equation["convection"] = self.draw_convection()
        if field == "T":
            self.case["heat"] = equation
        else:
            self.case["scalars"] = {field: {"diffusivity": self.positive(0.05, 0.5), **equation}}
        monitors = self.case["monitors"]
        # The term in the field keeps a scalar's source to the fluid.
        monitors[f"made_{field}"] = {"integral": f"{source} + 0*{field}"}
        monitors[f"held_{field}"] = {"integral": "enthalpy" if field == "T" else field}
        # The solids of a solved flow are walls to a scalar.
        solids_are_walls = self.flow == "solved" and field != "T"
        for name in self.sides + (list(self.case["regions"]) if solids_are_walls else self.holes):
            self.case["boundaries"].setdefault(name, {})[field] = self.draw_condition(name)
            monitors[f"into_{field}_{name}"] = {"flux": field, "over": name}

    def add_heat_models(self):
        if "T" not in self.fields:
            return
        if "second" in self.case["materials"] and self.chance(0.4):
            self.case["contacts"] = {
                "joint": {"between": ["first", "second"], "resistance": self.number(0, 2)}}
        # Ice could block a flow that is forced through it.
        forced = self.flow == "solved" and (self.inlets or "flow_rate" in self.case["flow"])
        split = self.case["heat"].get("convection") in SPLIT_SCHEMES
        if not forced and not split and self.chance(0.25):
            self.case["solver"]["linear"] = "auto"
            self.case["materials"]["first"]["melting"] = {
                "solidus": 0.9, "liquidus": self.choice([0.9, 1.2]), "latent_heat": 1}

    def add_scalar_models(self):
        if "C" not in self.fields:
            return
        scalar = self.case["scalars"]["C"]
        if self.chance(0.3):
            scalar["drift"] = [self.number(-0.3, 0.3)] + [0] * (len(self.axes) - 1)
        if self.chance(0.3):  # No body reaches this corner.
            at = [self.start[a] + self.number(0, 0.1) for a in self.axes]
            scalar["point_sources"] = {"leak": {"at": at, "rate": 0.25}}
            self.case["monitors"]["made_C_at_leak"] = {"formula": 0.25}
        if self.scheme != "steady" and self.chance(0.3):
            self.case["statistics"] = {"variances": {"spread": "C"}, "along": [self.axes[-1]]}

    def add_flow_models(self):
        if self.flow != "solved":
            return
        fluid = self.case["materials"]["first"]
        if self.chance(0.2):
            fluid.update(permeability=self.positive(0.01, 1), forchheimer=self.number(0, 1))
        if self.chance(0.2):
            fluid["viscosity"] = "0.1 + 0.2/sqrt(1 + shear_rate^2)"
        elif self.closed and self.axes == "xyz" and self.chance(0.3):
            self.case["flow"]["turbulence"] = {"model": self.choice(["wale", "smagorinsky"])}
        elif self.closed and self.chance(0.2):
            self.case["flow"]["turbulence"] = {"model": "k_epsilon", "k": 0.1, "epsilon": 0.05}

    def draw_time(self):
        if self.scheme == "steady":
            return "steady"
        self.case["output"] = {"monitors_every": 1}
        if self.scheme in ("explicit", "auto"):
            return {"end": 0.02, "scheme": self.scheme}
        step = self.number(0.005, 0.05)
        time = {"end": round(STEPS * step, 3), "step": step, "scheme": self.scheme}
        if self.scheme != "implicit":
            time.update(scheme="weighted", weight=self.number(0.5, 1) if self.closed else 1)
        return time

    def draw_solver(self):
        solver = {"tolerance": 1e-11, "linear": self.choice(METHODS)}
        if self.flow == "solved" and self.scheme in ("steady", "backward_euler", "implicit"):
            solver["coupling"] = self.choice(["auto", "simple", "simplec"])
        return solver

    def draw_decomposition(self):
        """Up to four ranks, in blocks at least two cells wide."""
        ranks = dict.fromkeys(self.axes, 1)
        for factor in self.choice([[], [2], [2], [3], [2, 2]]):
            a = self.choice(self.axes)
            if self.cells[a] >= 2 * ranks[a] * factor:
                ranks[a] *= factor
        return Decomposition([ranks.get(a, 1) for a in "xyz"], self.randint(1, 3))

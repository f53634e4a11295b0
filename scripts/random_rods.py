#!/usr/bin/env python3
"""Prints a CSV list of square rods that lie at random in a cube, along its axes, without touching.

    scripts/random_rods.py --cube 10 --count 500 > inputs/long/composite_fine_rods.csv
    scripts/random_rods.py --cube 5 --count 62 > inputs/composite_rods.csv
"""

import argparse
import random
import sys

Box = list[tuple[float, float]]  # the limits along each axis

TRIES_A_ROD = 1000


def random_rod(generator: random.Random, cube: float, width: float, length: float) -> Box:
    """Uses only random(), whose sequence is the same in every version of Python."""
    along = int(3 * generator.random())
    sizes = [length if axis == along else width for axis in range(3)]
    starts = [round((cube - size) * generator.random(), 4) for size in sizes]
    return [(start, start + size) for start, size in zip(starts, sizes)]


def touch(first: Box, second: Box) -> bool:
    return all(a[0] <= b[1] and b[0] <= a[1] for a, b in zip(first, second))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cube", type=float, default=10, help="its edge")
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--width", type=float, default=0.25)
    parser.add_argument("--length", type=float, default=1)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if not (0 < options.width <= options.cube and 0 < options.length <= options.cube):
        parser.error("a rod's width and length must be positive, and fit in the cube")

    generator = random.Random(options.seed)
    rods: list[Box] = []
    while len(rods) < options.count:
        for _ in range(TRIES_A_ROD):
            rod = random_rod(generator, options.cube, options.width, options.length)
            if not any(touch(rod, other) for other in rods):
                rods.append(rod)
                break
        else:
            sys.exit(f"found room for only {len(rods)} rods; ask for fewer, or a larger cube")

    print("x_min,x_max,y_min,y_max,z_min,z_max")
    for rod in rods:
        print(",".join(f"{limit:.10g}" for limits in rod for limit in limits))


if __name__ == "__main__":
    main()

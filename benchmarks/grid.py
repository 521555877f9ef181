"""FTCS through ``compare`` beside a plain NumPy loop, and its memory as the number of steps grows.

    python benchmarks/grid.py [--points 1000] [--steps 100000]

The time of ``compare`` is that of the whole call: reading the problem, the run, the stability test, the exact
solution and the Adomian column.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from adomian import compare

ROD = "u_t = u_xx", "u(0,t) = 0", "u(1,t) = 0", "u(x,0) = sin(pi x)"
RATIO = Fraction(2, 5)
REPEATS = 3


def by_compare(points: int, steps: int) -> np.ndarray:
    dt = RATIO / points**2
    result = compare(*ROD, scheme="ftcs", dx=f"1/{points}", dt=str(dt), until=str(steps * dt), timeout=None)
    return result.columns["ftcs"]


def by_loop(points: int, steps: int) -> np.ndarray:
    u, r = np.sin(np.pi * np.linspace(0, 1, points + 1)), float(RATIO)
    u[-1] = 0
    for _ in range(steps):
        u[1:-1] += r * (u[2:] - 2 * u[1:-1] + u[:-2])
    return u


def timed(run: Callable[[int, int], np.ndarray], points: int, steps: int) -> tuple[float, np.ndarray]:
    """The least processor time of a few runs, and the values."""
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        values = run(points, steps)
        seconds.append(time.process_time() - start)
    return min(seconds), values


def peak_megabytes(points: int, steps: int) -> float:
    tracemalloc.start()
    by_compare(points, steps)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=1000)
    parser.add_argument("--steps", type=int, default=100_000)
    given = parser.parse_args()
    plain, expected = timed(by_loop, given.points, given.steps)
    ours, values = timed(by_compare, given.points, given.steps)
    print(f"FTCS, {given.points:,} intervals by {given.steps:,} steps")
    print(f"  plain NumPy loop    {plain:7.3f} s")
    print(f"  compare             {ours:7.3f} s   {ours / plain:.2f} times the loop (target: at most 2)")
    print(f"  largest difference  {abs(values - expected).max():.1e}")
    for steps in (given.steps // 100, given.steps // 10, given.steps):
        print(f"  peak memory at {steps:>9,} steps  {peak_megabytes(given.points, steps):.2f} MB")


if __name__ == "__main__":
    main()

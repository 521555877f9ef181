"""The exact solution of advection at a constant speed, for data of any shape: it is carried along."""

from collections.abc import Callable
from functools import partial

import numpy as np
import sympy as sp

from adomian.differences.grid import Array, Sampler, initial_values
from adomian.differences.strip import Strip


def carried(strip: Strip) -> Callable[[Array, float], Array] | None:
    """u(x, t) for u_t + c u_x = a u, with periodic ends or a value at the inflow alone; otherwise None."""
    evolution = strip.evolution
    if evolution.order != 1 or evolution.nonlinear != 0 or evolution.is_variable:
        return None
    if evolution.right.keys() - {(0, 0)} != {(1, 0)}:
        return None
    speed, rate = -float(evolution.right[1, 0]), float(evolution.right.get((0, 0), sp.S.Zero))
    inflow, outflow = strip.ends if speed > 0 else strip.ends[::-1]
    if not strip.is_periodic and (inflow.kind, outflow.kind) != ("value", "open"):
        return None
    low, high = (float(end.place) for end in strip.ends)
    initial = partial(initial_values, strip, 0)
    entering, start = Sampler(inflow.value, strip, "the inflow"), float(strip.start)

    def solution(x: Array, t: float) -> Array:
        # Rounded, so that a foot on the edge of a piece is not pushed to one side of it.
        foot = _rounded(x - speed * (t - start), high - low)
        if strip.is_periodic:
            foot = _rounded(low + (foot - low) % (high - low), high - low)
            at_seam = np.minimum(foot - low, high - foot) < 1e-12 * (high - low)
            seam = initial(np.array([low, high])).mean()
            return np.where(at_seam, seam, initial(foot)) * np.exp(rate * (t - start))
        age = np.minimum((x - float(inflow.place)) / speed, t - start)
        came_in = (foot - float(inflow.place)) * speed <= 0
        return np.where(came_in, entering(0.0, t - age), initial(foot)) * np.exp(rate * age)

    return solution


def _rounded(values: Array, length: float) -> Array:
    return values.round(13 - int(np.ceil(np.log10(length))))

"""Infinite series in numbers: the last resort for a witness where their modes cannot be lined up."""

import math
from collections.abc import Callable
from itertools import islice

import sympy as sp

from adomian.algebra.assumptions import Assumptions
from adomian.algebra.balls import Balls, precision
from adomian.checking.comparison import Point
from adomian.checking.decimals import exact
from adomian.checking.marks import Witness
from adomian.problem.model import Rounded
from adomian.timelimit import attempt

# Gives the symbols that depend on an index, such as the roots mu[n], their values there.
AtIndex = Callable[[sp.Expr, Point], sp.Expr]

_TERMS = {1: 48, 2: 12}
_POINTS = 6
_SECONDS = 2.5


def series_witness(
    claimed: sp.Expr, expected: sp.Expr, region: Assumptions, at_index: AtIndex | None = None
) -> Witness | None:
    """A point where they differ by far more than doubling the number of terms changes either."""
    both = sp.Tuple(claimed, expected)
    margin = 2e-2 if claimed.has(Rounded) else 1e-7
    terms = _TERMS[min(2, max((len(total.limits) for total in both.atoms(sp.Sum)), default=1))]
    symbols = {s for s in both.free_symbols if isinstance(s, sp.Symbol) and s.is_real}

    def search() -> Witness | None:
        for point in islice(region.points(symbols), _POINTS):
            (a, b), (c, d) = (
                [smoothed(exact(side), point, count, at_index) for count in (terms, 2 * terms)]
                for side in both
            )
            if abs(b - d) > max(200 * (abs(a - b) + abs(c - d)), margin * max(abs(b), abs(d)), 1e-25):
                return Witness({s: point[s] for s in sorted(symbols, key=str)}, b, d, b - d)
        return None

    return attempt(_SECONDS, search)


def smoothed(expr: sp.Expr, point: Point, terms: int, at_index: AtIndex | None = None) -> complex:
    """Its value, NaN if there is none, with each sum cut off gently so that slow ones settle away from jumps."""
    values = {}
    for total in expr.atoms(sp.Sum):
        *inner, (k, first, last) = total.limits
        function = sp.Sum(total.function, *inner) if inner else total.function
        if not (first.is_Integer or first == -sp.oo) or not (last.is_Integer or last == sp.oo):
            return complex(math.nan)
        indices = range(int(max(first, -terms)), int(min(last, max(first, 0) + terms)) + 1)
        weights = {
            j: math.exp(-36 * ((j - int(max(first, 0))) / terms) ** 8) if last == sp.oo else 1.0
            for j in indices
        }
        value = sum(
            weight * smoothed(function, point | {k: sp.Integer(j)}, terms, at_index)
            for j, weight in weights.items()
        )
        if not math.isfinite(abs(value)):
            return complex(math.nan)
        values[total] = sp.Float(value.real) + sp.I * sp.Float(value.imag)
    flat = expr.xreplace(values)
    with precision(40):
        ball = Balls(point)(at_index(flat, point) if at_index else flat)
        return complex(ball.mid()) if ball.is_finite() else complex(math.nan)

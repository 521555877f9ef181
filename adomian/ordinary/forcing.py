"""Particular solutions by undetermined coefficients, for right sides made of x^k e^(ax) {1, cos bx, sin bx}."""

from collections.abc import Sequence
from math import comb

import sympy as sp

from adomian.algebra.tidy import tidy
from adomian.algebra.zero import is_zero

# A complex number as two parts, so that symbols need not be known to be real.
Pair = tuple[sp.Expr, sp.Expr]

# {(a, b, k): c} is the real part of the sum of c x^k e^((a + ib) x).
_Waves = dict[tuple[sp.Expr, sp.Expr, int], Pair]

_ZERO, _ONE = sp.S.Zero, sp.S.One
_HIGHEST_POWER = 60


def times(z: Pair, w: Pair) -> Pair:
    return sp.expand(z[0] * w[0] - z[1] * w[1]), sp.expand(z[0] * w[1] + z[1] * w[0])


def symbol_at(coefficients: Sequence[sp.Expr], z: Pair, order: int = 0) -> Pair:
    """The Taylor coefficient of that order of the characteristic polynomial at z."""
    total: Pair = (_ZERO, _ZERO)
    for k in range(len(coefficients) - 1, order - 1, -1):
        real, imaginary = times(total, z)
        total = (sp.expand(real + comb(k, order) * coefficients[k]), imaginary)
    return total


def _add(waves: _Waves, a: sp.Expr, b: sp.Expr, k: int, c: Pair) -> None:
    if b.could_extract_minus_sign():
        b, c = -b, (c[0], -c[1])
    real, imaginary = waves.get((a, b, k), (_ZERO, _ZERO))
    waves[a, b, k] = (real + c[0], imaginary + c[1] if b != 0 else _ZERO)


def _product(left: _Waves, right: _Waves) -> _Waves:
    waves: _Waves = {}
    for (a, b, k), c in left.items():
        for (p, q, m), d in right.items():
            # Re z Re w is half the real part of z w + z conj(w).
            for sign in (1, -1):
                _add(waves, a + p, b + sign * q, k + m, times(c, (d[0] / 2, sign * d[1] / 2)))
    return waves


def _waves(expr: sp.Expr, x: sp.Symbol) -> _Waves | None:
    if not expr.has(x):
        return {(_ZERO, _ZERO, 0): (expr, _ZERO)}
    if expr == x:
        return {(_ZERO, _ZERO, 1): (_ONE, _ZERO)}
    factors = expr.args if expr.is_Add or expr.is_Mul else None
    if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= _HIGHEST_POWER:
        factors = (expr.base,) * int(expr.exp)
    if factors is None:
        return _elementary(expr, x)
    total: _Waves = {} if expr.is_Add else {(_ZERO, _ZERO, 0): (_ONE, _ZERO)}
    for factor in factors:
        if (part := _waves(factor, x)) is None:
            return None
        if expr.is_Add:
            for key, c in part.items():
                _add(total, *key, c)
        else:
            total = _product(total, part)
    return total


def _elementary(expr: sp.Expr, x: sp.Symbol) -> _Waves | None:
    if expr.is_Pow and not expr.base.has(x):
        kind, argument = sp.exp, expr.exp * sp.log(expr.base)
    elif isinstance(expr, (sp.exp, sp.cos, sp.sin, sp.cosh, sp.sinh)):
        kind, argument = expr.func, expr.args[0]
    else:
        return None
    rate, phase = sp.expand(argument.diff(x)), argument.xreplace({x: _ZERO})
    if rate.has(x):
        return None
    waves: _Waves = {}
    if kind is sp.exp:
        _add(waves, rate, _ZERO, 0, (sp.exp(phase), _ZERO))
    elif kind in (sp.cos, sp.sin):
        cosine, sine = sp.cos(phase), sp.sin(phase)
        _add(waves, _ZERO, rate, 0, (cosine, sine) if kind is sp.cos else (sine, -cosine))
    else:
        _add(waves, rate, _ZERO, 0, (sp.exp(phase) / 2, _ZERO))
        _add(waves, -rate, _ZERO, 0, (sp.exp(-phase) / (2 if kind is sp.cosh else -2), _ZERO))
    return waves


class Trial:
    """The terms of the right side with one exponent a + ib, and the solution of the same shape.

    ``resonance`` is the multiplicity of that exponent as a characteristic root.
    """

    def __init__(self, coefficients: Sequence[sp.Expr], exponent: Pair, terms: dict[int, Pair]) -> None:
        self.exponent, self.terms, self.degree = exponent, terms, max(terms)
        self._taylor = [symbol_at(coefficients, exponent, j) for j in range(len(coefficients))]
        self.resonance = next(j for j, z in enumerate(self._taylor) if not all(map(is_zero, z)))
        real, imaginary = self._taylor[self.resonance]
        self.divisor = (
            real if imaginary == 0 else imaginary if real == 0 else sp.expand(real**2 + imaginary**2)
        )

    def waves(self, x: sp.Expr) -> Pair:
        a, b = self.exponent
        return sp.exp(a * x) * sp.cos(b * x), sp.exp(a * x) * sp.sin(b * x)

    def forcing(self, x: sp.Expr) -> sp.Expr:
        return self._real_part(self.terms, x)

    def solution(self, x: sp.Expr) -> sp.Expr:
        return self._real_part(self.amplitudes(), x)

    def amplitudes(self) -> dict[int, Pair]:
        """By power of x. Matching the powers from the highest down is a triangular system."""
        s, (real, imaginary) = self.resonance, self._taylor[self.resonance]
        modulus = real**2 + imaginary**2
        found: dict[int, Pair] = {}
        for k in range(self.degree, -1, -1):
            left = self.terms.get(k, (_ZERO, _ZERO))
            for j in range(s + 1, len(self._taylor)):
                if known := found.get(k + j):
                    used = times(self._taylor[j], known)
                    left = (left[0] - sp.ff(k + j, j) * used[0], left[1] - sp.ff(k + j, j) * used[1])
            top = times(left, (real, -imaginary))
            found[k + s] = (
                tidy(top[0] / (modulus * sp.ff(k + s, s))),
                tidy(top[1] / (modulus * sp.ff(k + s, s))),
            )
        return found

    def _real_part(self, terms: dict[int, Pair], x: sp.Expr) -> sp.Expr:
        cosine, sine = self.waves(x)
        return sp.Add(*(c * x**k * cosine - s * x**k * sine for k, (c, s) in terms.items()))


def trials(coefficients: Sequence[sp.Expr], forcing: sp.Expr, x: sp.Symbol) -> list[Trial] | None:
    """One for each exponent in the right side; None if it has another kind of term."""
    if (waves := _waves(sp.S(forcing), x)) is None:
        return None
    grouped: dict[Pair, dict[int, Pair]] = {}
    for (a, b, k), c in waves.items():
        if c != (0, 0):
            grouped.setdefault((a, b), {})[k] = c
    found = [Trial(coefficients, exponent, terms) for exponent, terms in grouped.items()]
    # With complex coefficients only one of a conjugate pair may be a root, which real trials cannot follow.
    return None if any(trial.divisor == 0 for trial in found) else found

"""Choosing among equal forms of an expression the one that a book would print."""

import sympy as sp

from adomian.algebra.assumptions import Assumptions
from adomian.algebra.expression import size
from adomian.algebra.ring import Ring
from adomian.timelimit import attempt

_SECONDS = 0.5
_RECIPROCALS = {sp.cosh: sp.sech, sp.sech: sp.cosh, sp.cos: sp.sec, sp.sec: sp.cos}


def shortened(expr: sp.Expr, assumptions: Assumptions = Assumptions()) -> sp.Expr:
    """The expression as the ring writes it, where that is no longer."""
    found = None if expr.is_Atom else attempt(_SECONDS, lambda: _ring_forms(expr, assumptions))
    return min([*(found or ()), expr], key=size)


def _ring_forms(expr: sp.Expr, assumptions: Assumptions) -> list[sp.Expr]:
    try:
        ring = Ring([expr], assumptions)
        element = ring.convert(expr)
        return [ring.express(element), ring.express(element, factored=True)]
    except ArithmeticError:
        return []


def book_form(expr: sp.Expr, assumptions: Assumptions = Assumptions()) -> sp.Expr:
    """Shorter where possible, with exponentials merged and arguments tidied; the given form wins a tie."""

    def choose() -> sp.Expr:
        forms = [expr, *_ring_forms(expr, assumptions)]
        if expr.is_Add:
            forms.append(sp.Add(*(book_form(term, assumptions) for term in expr.args)))
        return min((_dressed(form, assumptions) for form in forms), key=size)

    found = attempt(2 * _SECONDS, choose)
    return expr if found is None else found


def _dressed(expr: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    if expr.is_Atom or not isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function) or expr.has(sp.Piecewise):
        return expr
    args = [_dressed(arg, assumptions) for arg in expr.args]
    if isinstance(expr, sp.Function):
        return expr.func(*(_argument(arg, assumptions) for arg in args))
    if expr.is_Pow:
        base, exponent = args
        if base.func in _RECIPROCALS and exponent.could_extract_minus_sign():
            return _RECIPROCALS[base.func](*base.args) ** -exponent
        return _argument(base, assumptions) ** exponent if not exponent.is_Integer else base**exponent
    args = _with_tangents(args) if expr.is_Mul else args
    exponents = [arg.args[0] for arg in args if isinstance(arg, sp.exp)]
    if expr.is_Mul and len(exponents) > 1:
        merged = sp.exp(_argument(sp.Add(*exponents), assumptions))
        return sp.Mul(merged, *(arg for arg in args if not isinstance(arg, sp.exp)))
    return expr.func(*args)


def _with_tangents(factors: list[sp.Expr]) -> list[sp.Expr]:
    powers = dict(factor.as_base_exp() for factor in factors if not isinstance(factor, sp.exp))
    for odd, reciprocal, ratio in ((sp.sin, sp.sec, sp.tan), (sp.sinh, sp.sech, sp.tanh)):
        for base, power in powers.items():
            if (
                base.func is odd
                and power.is_Integer
                and power > 0
                and (powers.get(reciprocal(*base.args), 0) - power).is_nonnegative
            ):
                factors = [*factors, (ratio(*base.args) / base / reciprocal(*base.args)) ** power]
    return factors


def _argument(expr: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    if expr.is_Atom or not isinstance(expr, sp.Expr) or not expr.has(sp.Add):
        return expr
    return min([expr, *_ring_forms(expr, assumptions)], key=size)


def factors_of(expr: sp.Expr, assumptions: Assumptions) -> list[sp.Expr]:
    """The irreducible factors of its numerator and denominator."""
    try:
        ring = Ring([expr], assumptions)
        element = ring.convert(expr)
        return [ring.express(factor) for factor, _ in ring.factorize(element)[1]] if element else []
    except ArithmeticError:
        return []

"""A function with switches (cases, |.|, sign, max, floor) as smooth pieces between break points."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, islice, pairwise

import sympy as sp
from sympy.core.relational import Relational
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from adomian.algebra.assumptions import Assumptions
from adomian.algebra.crossings import Stretch, UnknownOrder, UnknownSign, compare, in_order
from adomian.algebra.quotients import expanded
from adomian.errors import InputError, Unsupported

_SWITCHES = (sp.Piecewise, sp.Abs, sp.sign, sp.Heaviside, sp.Max, sp.Min, sp.floor)
_SIGN_SAMPLES = 12
# Off the middle, where a symmetric function likes to touch zero.
_PROBE = sp.Rational(43, 101)


@dataclass(frozen=True)
class Piece:
    value: sp.Expr
    low: sp.Expr
    high: sp.Expr


def split_pieces(
    expr: sp.Expr,
    x: sp.Symbol,
    low: sp.Expr,
    high: sp.Expr,
    assumptions: Assumptions,
    cases_only: bool = False,
) -> list[Piece]:
    """Pieces from left to right, equal neighbours joined. ``cases_only`` resolves Piecewise and nothing else.

    Raises InputError at a gap between cases, and Unsupported where the break points cannot be found or
    ordered.
    """
    return list(_pieces(sp.S(expr), x, sp.S(low), sp.S(high), assumptions, cases_only))


@lru_cache(maxsize=64)
def _pieces(
    expr: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, assumptions: Assumptions, cases_only: bool
) -> list[Piece]:
    kinds = (sp.Piecewise,) if cases_only else _SWITCHES
    whole = Stretch(x, low, high, assumptions)
    pieces: list[Piece] = []
    for piece in _split(expr if cases_only else _plain_switches(expr, x), whole, kinds):
        if pieces and pieces[-1].value == piece.value:
            pieces[-1] = Piece(piece.value, pieces[-1].low, piece.high)
        else:
            pieces.append(piece)
    for piece in pieces:
        if piece.value is sp.nan:
            raise InputError(
                f"the function is not defined between {x} = {piece.low} and {x} = {piece.high}: its "
                "pieces leave a gap",
                "Add a piece for that stretch, or end the definition with '; 0 otherwise'.",
            )
    return pieces


def _plain_switches(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Switches in disguise, written with floor and Abs."""
    if not expr.args or not expr.has(x):
        return expr
    args = tuple(_plain_switches(arg, x) for arg in expr.args)
    if (
        isinstance(expr, sp.Abs | sp.sign)
        and (split := args[0].as_independent(x, as_Add=False))[0].free_symbols
    ):
        return expr.func(split[0]) * expr.func(split[1])
    if isinstance(expr, sp.ceiling):
        return -sp.floor(-args[0])
    if isinstance(expr, sp.frac | sp.Mod):
        unit = args[1] if len(args) == 2 else sp.S.One
        return args[0] - unit * sp.floor(args[0] / unit)
    if (
        isinstance(expr, sp.asin | sp.acos | sp.atan)
        and (unwound := _unwound(expr.func, args[0])) is not None
    ):
        return unwound
    if (
        expr.is_Pow
        and expr.exp.is_Rational
        and expr.exp.q == 2
        and (root := _square_root(args[0])) is not None
    ):
        return root**expr.exp.p
    return expr if args == expr.args else expr.func(*args)


def _unwound(inverse: type, call: sp.Expr) -> sp.Expr | None:
    """arcsin(sin u) and its kin, which are zigzags in u."""
    if not isinstance(call, sp.tan | sp.cot if inverse is sp.atan else sp.sin | sp.cos):
        return None
    angle = call.args[0] if isinstance(call, sp.sin | sp.tan) else sp.pi / 2 - call.args[0]
    turns = sp.floor(angle / sp.pi + sp.S.Half)
    if inverse is sp.atan:
        return angle - sp.pi * turns
    arcsine = sp.Pow(-1, turns) * (angle - sp.pi * turns)
    return arcsine if inverse is sp.asin else sp.pi / 2 - arcsine


def _square_root(expr: sp.Expr) -> sp.Expr | None:
    """The root of c(1 ± cos u), c(1 ± sin u), c(1 - cos^2 u) or c(1 - sin^2 u), as an absolute value."""
    calls = expr.atoms(sp.sin, sp.cos)
    if len(calls) != 1:
        return None
    call = calls.pop()
    constant, angle = expr.xreplace({call: sp.S.Zero}), call.args[0]
    if not constant.is_positive:
        return None
    rest = expanded(expr / constant - 1)
    if rest == -(call**2):
        return sp.sqrt(constant) * sp.Abs((sp.sin if call.func is sp.cos else sp.cos)(angle))
    if rest not in (call, -call):
        return None
    half = angle / 2 - (sp.pi / 4 if call.func is sp.sin else 0)
    return sp.sqrt(2 * constant) * sp.Abs((sp.cos if rest == call else sp.sin)(half))


def _split(expr: sp.Expr, stretch: Stretch, kinds: tuple[type, ...]) -> Iterator[Piece]:
    x = stretch.x
    switch = _next_switch(expr, x, kinds)
    if switch is None:
        yield Piece(expr, stretch.low, stretch.high)
        return
    endless = isinstance(switch, sp.floor) or any(
        wave.has(x) for wave in sp.Tuple(*_deciders(switch)).atoms(TrigonometricFunction)
    )
    if endless and sp.Tuple(stretch.low, stretch.high).has(sp.oo, -sp.oo):
        raise Unsupported(
            f"the function may switch without end as {x} grows",
            "Define one period of it, and state the period.",
        )
    breaks = [point for test in _tests(switch, stretch) for point in stretch.zeros(test)]
    inside = in_order(breaks, stretch.assumptions)
    inside = [
        p for p in inside if all(compare(p, end, stretch.assumptions) for end in (stretch.low, stretch.high))
    ]
    for low, high in pairwise([stretch.low, *inside, stretch.high]):
        part = Stretch(x, low, high, stretch.assumptions)
        yield from _split(expr.xreplace({switch: _branch(switch, part)}), part, kinds)


def _deciders(switch: sp.Expr) -> list[sp.Basic]:
    return [case.cond for case in switch.args] if isinstance(switch, sp.Piecewise) else list(switch.args)


def _next_switch(expr: sp.Basic, x: sp.Symbol, kinds: tuple[type, ...]) -> sp.Expr | None:
    """One that nothing else decides. Cases come before their values, which may make no sense outside them."""
    if x not in expr.free_symbols:
        return None
    is_switch = isinstance(expr, kinds) and any(part.has(x) for part in _deciders(expr))
    for part in _deciders(expr) if is_switch else expr.args:
        if (found := _next_switch(part, x, _SWITCHES if is_switch else kinds)) is not None:
            return found
    return expr if is_switch else None


def _relations(switch: sp.Piecewise, x: sp.Symbol) -> list[Relational]:
    found = sp.Tuple(*_deciders(switch)).atoms(Relational)
    return sorted((relation for relation in found if relation.has(x)), key=sp.default_sort_key)


def _tests(switch: sp.Expr, stretch: Stretch) -> list[sp.Expr]:
    """The expressions whose signs decide the switch."""
    if isinstance(switch, sp.Piecewise):
        return [r.lhs - r.rhs for r in _relations(switch, stretch.x) if not isinstance(r, sp.Eq | sp.Ne)]
    if isinstance(switch, sp.Max | sp.Min):
        return [a - b for a, b in combinations(switch.args, 2)]
    if isinstance(switch, sp.floor):
        return [switch.args[0] - k for k in stretch.whole_values(switch.args[0])]
    return [switch.args[0]]


def _branch(switch: sp.Expr, part: Stretch) -> sp.Expr:
    """What the switch is on a stretch where it does not change."""
    if isinstance(switch, sp.Piecewise):
        truth = {r: _holds(r, part) for r in _relations(switch, part.x)}
        cases = [(value, cond.xreplace(truth)) for value, cond in switch.args]
        cases = [case for case in cases if case[1] is not sp.false]
        return sp.nan if not cases else cases[0][0] if cases[0][1] is sp.true else sp.Piecewise(*cases)
    best = switch.args[0]
    if isinstance(switch, sp.Max | sp.Min):
        for other in switch.args[1:]:
            best = other if _sign(other - best, part) == (1 if isinstance(switch, sp.Max) else -1) else best
        return best
    if isinstance(switch, sp.floor):
        return sp.Integer(max(k for k in part.whole_values(best) if _sign(best - k, part) >= 0))
    sign = sp.Integer(_sign(best, part))
    return (
        sign * best if isinstance(switch, sp.Abs) else sign if isinstance(switch, sp.sign) else (sign + 1) / 2
    )


def _holds(relation: Relational, part: Stretch) -> sp.Basic:
    if isinstance(relation, sp.Eq | sp.Ne):
        return sp.true if isinstance(relation, sp.Ne) else sp.false
    sign = _sign(relation.lhs - relation.rhs, part)
    return sp.S(relation.rel_op[0] == "<>"[sign > 0] if sign else "=" in relation.rel_op)


def _sign(test: sp.Expr, part: Stretch) -> int:
    """Of an expression with no zero inside the stretch."""
    value = test.xreplace({part.x: part.low + (part.high - part.low) * _PROBE})
    try:
        return compare(value, sp.S.Zero, part.assumptions)
    except UnknownOrder:
        # The test vanishes nowhere on the stretch, so only a factor without x can change its sign.
        points = islice(part.assumptions.points(value.free_symbols), _SIGN_SAMPLES)
        signs = {compare(value.xreplace(point), sp.S.Zero, part.assumptions) for point in points}
        if len(signs) != 1:
            raise UnknownSign(
                sp.factor_terms(test).as_independent(part.x, as_Add=False)[0], sp.S.Zero
            ) from None
        return signs.pop()

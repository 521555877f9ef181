"""Problems made backwards: draw a closed form and an operator, then compute the source and the data."""

import random
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

x, t = sp.symbols("x t", real=True)
k = sp.Symbol("k", positive=True)

Draw = random.Random


@dataclass(frozen=True)
class Manufactured:
    family: str
    solution: sp.Expr
    statements: tuple[sp.Basic | dict[sp.Basic, sp.Expr], ...]


def number(draw: Draw, positive: bool = False) -> sp.Expr:
    size = sp.Rational(draw.randint(1, 4), draw.choice((1, 1, 2, 3)))
    return size if positive or draw.random() < 0.6 else -size


def in_space(draw: Draw) -> sp.Expr:
    m = draw.randint(1, 3)
    return draw.choice((x, x**2, x**3, sp.sin(m * x), sp.cos(m * x), sp.exp(m * x), sp.exp(-x), sp.sinh(x)))


def in_time(draw: Draw) -> sp.Expr:
    a = number(draw)
    return draw.choice(
        (t, t**2, sp.exp(a * t), sp.sin(a * t), sp.cos(a * t), sp.cosh(a * t), t * sp.exp(a * t))
    )


def factor(draw: Draw) -> sp.Expr:
    """Half the solutions depend on time alone, and so give ordinary equations."""
    return number(draw) * (in_space(draw) if draw.random() < 0.5 else 1)


def line(draw: Draw) -> sp.Expr:
    """1 at the origin, so that roots and logarithms of it are real there."""
    return 1 + number(draw) * draw.choice((t, t, t**2, x * t)) + draw.choice((0, 0, x**2))


def wave(draw: Draw) -> sp.Expr:
    phase = number(draw, positive=True) * (x - number(draw) * t)
    shapes = (
        sp.tanh(phase),
        sp.sech(phase),
        sp.sech(phase) ** 2,
        1 / (1 + sp.exp(phase)),
        sp.atan(sp.exp(phase)),
    )
    return number(draw) * draw.choice(shapes) + draw.choice((0, number(draw)))


def similarity(draw: Draw) -> sp.Expr:
    width = 1 + number(draw, positive=True) * t
    return number(draw) * sp.exp(-(x**2) / width) / width ** draw.choice((sp.S.Half, 1, sp.Rational(3, 2)))


def profile(draw: Draw) -> sp.Expr:
    a = number(draw) * t
    shapes = (
        sp.tan(a),
        sp.tanh(a),
        sp.sech(a),
        sp.sech(a) ** 2,
        1 / (1 + number(draw, positive=True) * sp.exp(a)),
    )
    return factor(draw) * draw.choice(shapes) + draw.choice((0, number(draw)))


def special(draw: Draw) -> sp.Expr:
    a = number(draw, positive=True) * t
    return factor(draw) * draw.choice(
        (sp.erf(a), sp.besselj(0, a), sp.besseli(0, a), sp.airyai(a), sp.exp(-(a**2)))
    )


def symbolic(draw: Draw) -> sp.Expr:
    shapes = (sp.exp(-k * t), sp.sin(k * t), (1 + t) ** k, 1 / (1 + k * t), sp.tanh(k * t), sp.log(1 + k * t))
    return factor(draw) * draw.choice(shapes)


FAMILIES: dict[str, Callable[[Draw], sp.Expr]] = {
    "sums of products": lambda draw: sum(
        number(draw) * in_space(draw) * in_time(draw) for _ in range(draw.randint(1, 3))
    ),
    "rational": lambda draw: (factor(draw) + draw.choice((0, t))) / line(draw) ** draw.randint(1, 2),
    "roots and powers": lambda draw: (
        factor(draw) * line(draw) ** sp.Rational(draw.choice((-3, -1, 1, 3)), draw.choice((2, 4, 5)))
    ),
    "logarithms": lambda draw: factor(draw) * sp.log(line(draw)) + draw.choice((0, 0, number(draw) * t)),
    "tan, tanh, logistic": profile,
    "travelling waves": wave,
    "similarity": similarity,
    "special functions": special,
    "symbolic parameters": symbolic,
}


def manufacture(seed: int) -> Manufactured:
    draw = random.Random(seed)
    family = list(FAMILIES)[seed % len(FAMILIES)]
    solution = sp.S.Zero
    while not solution.has(t):
        solution = FAMILIES[family](draw)
    u = sp.Function("u")(x, t) if solution.has(x) else sp.Function("u")(t)
    order = draw.choice((1, 1, 2))
    linear, nonlinear = [u, t * u], [0, u**2, u**3]
    if solution.has(x):
        linear, nonlinear = (
            [u, u.diff(x), u.diff(x, 2), x * u.diff(x)],
            [0, u**2, u * u.diff(x), u.diff(x) ** 2],
        )
    operator = u.diff(t, order) + number(draw) * draw.choice(linear) + number(draw) * draw.choice(nonlinear)
    source = operator.subs(u, solution).doit()
    data = {u.diff(t, j).subs(t, 0): solution.diff(t, j).subs(t, 0) for j in range(order)}
    return Manufactured(family, solution, (sp.Eq(operator, source), data))


def agrees(found: sp.Expr, problem: Manufactured) -> bool:
    """At two points near the origin, by SymPy's own numerics."""
    points = (
        {x: sp.Rational(1, 3), t: sp.Rational(1, 20), k: 2},
        {x: sp.Rational(4, 5), t: sp.Rational(1, 9), k: 3},
    )
    return all(abs((found - problem.solution).subs(point).evalf(30, chop=True)) < 1e-20 for point in points)

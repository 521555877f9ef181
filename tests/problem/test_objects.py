"""SymPy objects give the problem that the same text gives, and results return in the caller's symbols."""

from dataclasses import replace

import pytest
import sympy as sp
from sympy import Eq

from adomian.errors import InputError
from adomian.notation.reader import read_problem

x, t, s, L, k = sp.symbols("x t s L k")
u = sp.Function("u")(x, t)
y, f = sp.symbols("y f", cls=sp.Function)
HEAT = Eq(u.diff(t), k * u.diff(x, 2))


def content(items):
    problem = read_problem(items)
    statements = {statement.residual for statement in (*problem.equations, *problem.conditions)}
    definitions = [replace(definition, place=None) for definition in problem.definitions]
    return problem.unknowns, statements, problem.domains, definitions, problem.parameters


@pytest.mark.parametrize(
    ("objects", "text"),
    [
        ([HEAT, {u.subs(t, 0): 0.1 * sp.sin(x)}], "u_t = k u_xx, u(x,0) = 0.1 sin x"),
        ([HEAT.lhs - HEAT.rhs, (x, 0, L), t > 0], "u_t = k u_xx, 0 < x < L, t > 0"),
        (
            [HEAT, {u.diff(x).subs(x, L): 0, u.diff(x).subs(x, 0): u.subs(x, 0), u.diff(x).subs(t, 0): 1}],
            "u_t = k u_xx, u_x(L,t) = 0, u_x(0,t) = u(0,t), u_x(x,0) = 1",
        ),
        (["u_t = k u_xx", {u.subs(t, 0): "sin 2x", k: 2}], "u_t = k u_xx, u(x,0) = sin 2x, k = 2"),
        (
            [HEAT, {"u(x,0)": sp.Piecewise((x, (x > 0) & (x < 1)), (1, (x > 1) & (x < 2)))}],
            "u_t = k u_xx, u(x,0) = x for 0 < x < 1; 1 for 1 < x < 2",
        ),
        ([Eq(u.diff(t), f(u).diff(x)), Eq(f(s), s**2)], "u_t = 2u u_x, f(s) = s^2"),
        ([Eq(y(s).diff(s, 2), y(s / 2)), {y(s).diff(s).subs(s, L): 1}], "y''(s) = y(s/2), y'(L) = 1"),
        (Eq(y(x), sp.Integral(y(s).diff(s), (s, 0, x))), "y(x) = int(y'(s), s, 0, x)"),
        ([x**2, (x, -1, 1)], "f(x) = x^2\n-1 < x < 1"),
        ([Eq(f(t), t), Eq(f(t + 2), f(t)), (t, 0, 2)], "f(t) = t, 0 < t < 2, f(t + 2) = f(t)"),
    ],
)
def test_objects_and_text_agree(objects, text):
    assert content(objects) == content(text)


def test_results_return_in_the_callers_symbols():
    mass, rate = sp.Symbol("mass", positive=True), sp.Symbol("lambda", negative=True)
    problem = read_problem(["y'(t) = lambda y + mass", {y(0): mass * rate}, t > 0])
    (equation,) = problem.equations
    assert problem.for_caller(equation.rhs).free_symbols == {mass, rate, t}
    assert [problem.assumptions.sign(symbol) for symbol in problem.parameters] == [-1, 1]


def test_an_arbitrary_function_returns_as_the_callers():
    own = sp.Function("f", positive=True)
    problem = read_problem([HEAT, {u.subs(t, 0): own(2 * x)}])
    assert problem.for_caller(problem.conditions[0].rhs) == own(2 * x)


def test_a_complex_symbol_makes_the_unknown_complex():
    problem = read_problem([Eq(y(t).diff(t), sp.Symbol("z", complex=True) * y(t))])
    assert [part.is_real for part in (*problem.unknowns, *problem.parameters)] == [None, None]


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (u.diff(t) == 0, "only compares"),
        (Eq(sp.Symbol("k", positive=True), -1), "false"),
        (None, "NoneType"),
        (sp.Matrix([1]), "Matrix"),
        (sp.Interval(0, 1), "no statement"),
        ({u.subs(t, 0): float("nan")}, "not a number"),
        ({u.subs(t, 0): sp.zoo}, "not finite"),
    ],
)
def test_what_is_no_statement_is_refused(item, message):
    with pytest.raises(InputError, match=message):
        read_problem([HEAT, item])

import json
import math
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from adomian import InputError, fourier_series

x, n, a, L = sp.symbols("x n a L")
pi = sp.pi
TURN = "-pi < x < pi"
SQUARE = "f(x) = -1 for -pi < x < 0; 1 for 0 < x < pi"
NODES, WEIGHTS = np.polynomial.legendre.leggauss(90)


def integral(function, cuts):
    halves = [((b + a) / 2, (b - a) / 2) for a, b in pairwise(map(float, cuts))]
    return sum(half * np.sum(WEIGHTS * function(middle + half * NODES)) for middle, half in halves)


def assert_agrees(found, f, cuts, orders=range(1, 13), values=None):
    """The formulas as a reader of the JSON gets them, under plain substitution."""
    data = json.loads(found.json(brief=True))
    a0, *formulas = (sp.sympify(data[key]).subs(values or {}) for key in ("a0", "a", "b"))
    w, length = 2 * math.pi / float(found.period.subs(values or {})), float(cuts[-1] - cuts[0])
    tolerance = 1e-9 * (1 + integral(lambda t: np.abs(f(t)), cuts))
    assert complex(a0) == pytest.approx(
        0 if found.kind == "sine" else 2 * integral(f, cuts) / length, abs=tolerance
    )
    for formula, wave, absent in zip(formulas, (np.cos, np.sin), ("sine", "cosine"), strict=True):
        for k in orders:
            wanted = 2 * integral(lambda t, k=k, wave=wave: f(t) * wave(k * w * t), cuts) / length
            assert complex(formula.xreplace({n: sp.Integer(k)})) == pytest.approx(
                0 if found.kind == absent else wanted, abs=tolerance
            )


@st.composite
def piecewise_functions(draw):
    kind, unit = draw(st.sampled_from(["full", "sine", "cosine"])), draw(st.sampled_from([pi / 2, sp.S.Half]))
    steps = draw(st.lists(st.integers(1, 3), min_size=1, max_size=3))
    start = draw(st.integers(-4, 1)) if kind == "full" else 0
    cuts = [unit * (start + sum(steps[:k])) for k in range(len(steps) + 1)]
    angle = x * pi / (2 * unit)
    factors = [1, 1, sp.exp(-x), sp.cosh(x / 2), sp.sin(angle), sp.cos(2 * angle), sp.sin(angle / 2 + 1)]
    values = [
        (draw(st.integers(-2, 2)) + x ** draw(st.integers(0, 2))) * draw(st.sampled_from(factors))
        for _ in steps
    ]
    return kind, cuts, values


@settings(max_examples=8)
@given(piecewise_functions())
def test_random_piecewise_functions_agree_with_quadrature(drawn):
    kind, cuts, values = drawn
    pieces = list(zip(values, cuts, cuts[1:], strict=False))
    found = fourier_series("f(x) = " + "; ".join(f"{v} for {a} < x < {b}" for v, a, b in pieces), series=kind)

    functions = [sp.lambdify(x, value) for value in values]

    def f(t):
        return np.select(
            [t < float(b) for _, _, b in pieces], [function(t) + 0 * t for function in functions]
        )

    assert_agrees(found, f, cuts)


@pytest.mark.parametrize(
    ("statements", "f", "cuts"),
    [
        (["f(x) = max(cos x, 1/2)", TURN], lambda t: np.maximum(np.cos(t), 0.5), [-pi, -pi / 3, pi / 3, pi]),
        (["f(x) = |x - 1|", "0 < x < 2"], lambda t: abs(t - 1), [0, 1, 2]),
        (["f(x) = x for -1 < x < 1; 2 - x for 1 < x < 3"], lambda t: 1 - abs(t - 1), [-1, 1, 3]),
        (["f(x) = sin(5x)/sin x", TURN], lambda t: np.sin(5 * t) / np.sin(t), [-pi, 0, pi]),
        (["f(x) = 1/(2 - e^(i x))", TURN], lambda t: 1 / (2 - np.exp(1j * t)), [-pi, pi]),
        (["f(x) = e^(x^2)", "-1 < x < 1"], lambda t: np.exp(t**2), [-1, 1]),
        (["f(x) = sum(x^k, k, 1, 2)", "0 < x < 1"], lambda t: t + t**2, [0, 1]),
        (["f(x) = x - floor(x)"], lambda t: t % 1, [-0.5, 0, 0.5]),
    ],
)
def test_coursework(statements, f, cuts):
    assert_agrees(fourier_series(*statements), f, cuts, orders=(1, 2, 3, 12))


def test_the_square_wave_as_a_book_has_it():
    found = fourier_series(SQUARE, at=["x=0", "x=pi/2"], terms=3)
    k = sp.Symbol("k")
    assert found.series == sp.Sum(4 * sp.sin((2 * k - 1) * x) / (pi * (2 * k - 1)), (k, 1, sp.oo))
    assert found.sum_at("pi/2").args == (sp.Sum((-1) ** (k + 1) / (2 * k - 1), (k, 1, sp.oo)), pi / 4)
    assert [point["f"] for point in found.to_dict()["values"]] == [0, 1]
    assert [(j.place, j.left, j.right, j.mean) for j in found.jumps] == [(0, -1, 1, 0), (pi, 1, -1, 0)]
    assert found.overshoot(400) == pytest.approx(float(found.jumps[0].overshoot) / 2, abs=1e-4)
    text = " ".join(found.text().split())
    for words in ("function is odd", "orthogonality", "cos(nπ) = (-1)ⁿ", "n odd", "n = 2k - 1", "Gibbs"):
        assert words in text


def test_a_trigonometric_polynomial_is_a_finite_sum():
    assert fourier_series("f(x) = sin^3 x", TURN).series == (3 * sp.sin(x) - sp.sin(3 * x)) / 4


def test_an_excluded_parameter_is_named_and_still_evaluates():
    found = fourier_series("f(x) = cos(a x)", TURN)
    assert "a is not an integer" in found.warnings[0]
    assert_agrees(found, lambda t: np.cos(t / 3), [-pi, pi], (1, 2), {a: sp.Rational(1, 3)})
    assert found.coefficients(3, a=2)[0] == pytest.approx([0, 0, 1, 0])


def test_what_is_taken_for_granted_is_said():
    assert "0 < a < L" in fourier_series("f(x) = DiracDelta(x - a)", "0 < x < L", series="sine").warnings[0]
    assert "A is taken to be positive" in fourier_series("f(x) = max(A sin x, 0)", TURN).warnings[0]
    assert "a - b > 0" in fourier_series("f(x) = 1/(a + b cos x)", TURN).warnings[0]


@pytest.mark.parametrize(
    ("text", "f"),
    [("x cos x + 1", lambda t: t * np.cos(t) + 1), ("1/(2 + sin x)", lambda t: 1 / (2 + np.sin(t)))],
)
def test_complex_coefficients_hold_for_every_integer(text, f):
    found = fourier_series(f"f(x) = {text}", TURN, series="complex")
    for k in range(-3, 4):
        wanted = integral(lambda t, k=k: f(t) * np.exp(-1j * k * t), [-pi, pi]) / (2 * math.pi)
        assert complex(found.c.subs(n, k)) == pytest.approx(wanted, abs=1e-12)
    assert complex(found.partial_sum(3).subs(x, 1)) == pytest.approx(found(1, terms=3))


@pytest.mark.parametrize(
    ("text", "series", "decay"),
    [("x", "sine", 1), ("x sin x", "cosine", 2), ("x (pi - x)", "sine", 3), ("e^(cos x)", "cosine", sp.oo)],
)
def test_decay_and_the_sums_that_follow(text, series, decay):
    found = fourier_series(f"f(x) = {text}", "0 < x < pi", series=series)
    assert found.decay == decay
    for identity in (found.parseval, found.sum_at("pi/2")):
        k, start, _ = identity.lhs.limits[0]
        term = sp.lambdify(k, identity.lhs.function, "mpmath")
        assert float(sum(term(j) for j in range(start, 600))) == pytest.approx(float(identity.rhs), abs=2e-3)


def test_partial_sums_and_their_error():
    found = fourier_series("f(x) = x^2", "0 < x < L", series="sine")
    exact, fast = sp.lambdify(x, found.partial_sum(4).subs(L, 2)), found.partial_sum_function(4, L=2)
    assert fast(NODES) == pytest.approx(exact(NODES))
    error = integral(lambda t: (t**2 - exact(t)) ** 2, [0, 2]) / 2
    assert float(found.mean_square_error(4).subs(L, 2)) == pytest.approx(error)
    assert found([-1, 2, 3, 5.5], L=2) == pytest.approx([-1, 0, -1, 2.25])
    assert found.value_at(-L / 2) == found.value_at("3L/2") == -(L**2) / 4
    with pytest.raises(InputError, match="value for L"):
        found(0.5)


def test_a_point_in_terms_of_a_parameter():
    values = fourier_series("f(x) = x", "-L < x < L", at=["x=L/2", "x=L/2,L=3"]).to_dict()["values"]
    assert [(point["f"], point["exact"]) for point in values] == [(None, "L/2"), (1.5, "3/2")]


def test_a_half_range_away_from_zero_is_shifted():
    found = fourier_series("f(x) = x", "1 < x < 3", series="sine")
    assert found.origin == 1
    assert found(2.5, terms=3000) == pytest.approx(2.5, abs=2e-3)


def test_with_no_closed_form_the_integrals_evaluate():
    found = fourier_series("f(x) = |cos x - x|", "0 < x < 2", terms=1)
    assert not found.closed_form
    assert "No closed form" in found.warnings[0]
    wanted = integral(lambda t: abs(np.cos(t) - t) * np.sin(3 * np.pi * t), [0, 0.7390851332151607, 2])
    assert found.coefficients(3)[1][3] == pytest.approx(wanted)


def test_an_arbitrary_function_in_the_callers_symbols():
    t, T = sp.Symbol("t", real=True), sp.Symbol("T", positive=True)
    g = sp.Function("g", real=True)(t)
    found = fourier_series(sp.Eq(sp.Function("f")(t), g), (t, 0, T), series="sine")
    assert found.b == 2 * sp.Integral(g * sp.sin(n * pi * t / T), (t, 0, T)) / T


def test_no_value_where_the_function_is_unbounded():
    found = fourier_series("f(x) = ln|2 sin(x/2)|", TURN)
    assert (found.value_at(0), found.value_at("3 pi"), found.b) == (None, sp.log(2), 0)


@pytest.mark.parametrize(
    ("statements", "options", "words"),
    [
        (["f(x) = 1/x", TURN], {}, "not integrable at x = 0"),
        (["f(x) = sqrt(x)", TURN], {}, "no real value"),
        (["f(x) = x^2"], {}, "interval"),
        (["f(x) = x for 0 < x < 1", "f(x + 3) = f(x)"], {}, "period"),
        (["f(x) = 1/(x - c)", "0 < x < 1"], {}, "less or greater"),
        (["f(x) = DiracDelta(x)^2", TURN], {}, "impulse"),
        (["y' = y", "y(0) = 1"], {}, "not for an equation"),
        ([SQUARE], {"series": "tangent"}, "no 'tangent' series"),
        ([SQUARE], {"terms": -1}, "number of terms"),
        ([SQUARE], {"at": 5}, "no point"),
        (["f(x) = e^(1000 x)", TURN], {}, "could not be confirmed"),
        ([SQUARE], {"at": "y=1"}, "has no y"),
        (["f(x) = x", "0 < x < L"], {"at": "L=-1"}, "assumption"),
    ],
)
def test_refusals(statements, options, words):
    with pytest.raises(InputError, match=words):
        fourier_series(*statements, **options)

import pytest
import sympy as sp

from adomian import InputError, inner_product, orthogonal_expansion

x, m, n, L = sp.symbols("x m n L")
pi = sp.pi


@pytest.mark.parametrize(
    ("f", "g", "interval", "first", "value"),
    [
        ("sin(m pi x/L)", "sin(n pi x/L)", "0 < x < L", 1, lambda j, k: L / 2 * int(j == k)),
        ("cos(m x)", "cos(n x)", "0 < x < pi", 0, lambda j, k: 0 if j != k else pi / 2 if k else pi),
        ("cos(m x)", "cos(n x)", "-pi < x < pi", None, lambda j, k: pi * (int(j == k) + int(j == -k))),
        ("e^(i m x)", "e^(i n x)", "0 < x < 2pi", None, lambda j, k: 2 * pi * int(j == k)),
        (
            "sin(m x)",
            "cos(n x)",
            "0 < x < pi",
            1,
            lambda j, k: sp.Rational(2 * j, j * j - k * k) if (j + k) % 2 else 0,
        ),
    ],
)
def test_every_pair_of_indices(f, g, interval, first, value):
    found = inner_product(f, g, interval, first=first).value
    for j in range(-2 if first is None else first, 4):
        for k in range(-2 if first is None else first, 4):
            assert found.subs({m: j, n: k}) == value(j, k)


def test_the_callers_own_integers():
    j, k = sp.symbols("j k", integer=True, positive=True)
    found = inner_product(sp.sin(j * x), sp.sin(k * x), (x, 0, pi), weight=x).value
    assert found.free_symbols == {j, k}
    assert (found.subs({j: 2, k: 2}), found.subs({j: 1, k: 2})) == (pi**2 / 4, sp.Rational(-8, 9))


def test_weights_that_are_singular_or_reach_infinity():
    assert inner_product("2x^2 - 1", "2x^2 - 1", "-1 < x < 1", weight="1/sqrt(1 - x^2)").value == pi / 2
    assert inner_product("x", "x^2", (x, 0, sp.oo), weight="e^(-x)").value == 6


def test_a_family_with_a_weight():
    found = orthogonal_expansion("e^(-x) x", "e^(-x) sin(n x)", "0 < x < pi", weight="e^(2x)", terms=3)
    assert found.coefficient == 2 * (-1) ** (n + 1) / n
    assert found.coefficients == [2, -1, sp.Rational(2, 3)]


def test_the_constant_member_has_its_own_norm():
    assert orthogonal_expansion("x", "cos(n x)", "0 < x < pi", first=0, terms=2).coefficients == [
        pi / 2,
        -4 / pi,
    ]


def test_legendre_polynomials_reproduce_a_polynomial():
    found = orthogonal_expansion(x**3 + 1, sp.legendre(n, x), (x, -1, 1), first=0, terms=4)
    assert sp.expand(found.partial_sum) == x**3 + 1


@pytest.mark.parametrize("family", [["1", "x"], "sin(n x)", "cos((n + 1/3) pi x)"])
def test_a_family_that_is_not_orthogonal_is_refused(family):
    with pytest.raises(InputError, match="not orthogonal"):
        orthogonal_expansion("x", family, "0 < x < 1")


def test_a_bad_interval_is_refused():
    with pytest.raises(InputError, match="interval"):
        inner_product("x", "x", "x > 0")

import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st

from adomian.differences.cells import Region, TooHard

a, b = sp.symbols("a b")
SQUARE = Region({a: (0, 1), b: (0, 1)})
MONOMIALS = [1, a, b, a * b, a**2, b**2]


@given(st.lists(st.integers(-6, 6), min_size=6, max_size=6))
def test_positivity_agrees_with_a_fine_grid(coefficients):
    expr = sp.Add(*(number * monomial for number, monomial in zip(coefficients, MONOMIALS, strict=True)))
    largest = np.max(sp.lambdify((a, b), expr)(*np.meshgrid(*[np.linspace(0, 1, 201)] * 2)))
    assume(abs(largest) > 1e-3)
    assert SQUARE.can_be_positive([SQUARE.polynomial(expr)]) == (largest > 0)


@pytest.mark.parametrize(("height", "expected"), [(sp.Rational(1, 10**30), True), (0, False)])
def test_a_tiny_island_is_found(height, expected):
    island = height - (2 * a**2 - 1) ** 2 - (3 * b - a) ** 2
    assert SQUARE.can_be_positive([SQUARE.polynomial(island)]) is expected


def test_zeros_of_a_square():
    assert SQUARE.has_zero(SQUARE.polynomial((2 * a**2 - 1) ** 2))
    assert not SQUARE.has_zero(SQUARE.polynomial((a**2 - 2) ** 2))
    assert SQUARE.has_zero(SQUARE.polynomial((3 * a - 1) ** 2 + (b - 1) ** 2))


def test_a_huge_question_is_declined_at_once():
    with pytest.raises(TooHard):
        SQUARE.can_be_positive([SQUARE.polynomial(-((a + b + 1) ** 40) - a)])

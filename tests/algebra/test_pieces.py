import pytest
import sympy as sp

from adomian.algebra.assumptions import Assumptions
from adomian.algebra.crossings import NoExactZero, UnknownOrder
from adomian.algebra.pieces import split_pieces
from adomian.errors import InputError, Unsupported

x, y, c = sp.symbols("x y c", real=True)
a, b, L = sp.symbols("a b L", positive=True)
pi, half = sp.pi, sp.S.Half
NOTHING = Assumptions()


@pytest.mark.parametrize(
    ("f", "count"),
    [
        (abs(sp.cos(x)), 3),
        (abs(abs(x) - 1), 4),
        (abs(x**2 - 2), 3),
        (abs(x**3 - x - 1), 2),
        (sp.sign(sp.sin(3 * x + 1)), 7),
        (sp.Max(sp.cos(x), half), 3),
        (sp.Min(sp.sin(x), sp.cos(x), 0), 4),
        (abs(3 * sp.sin(x) + 4 * sp.cos(x) - 1), 3),
        (abs(sp.sin(x) - sp.sin(2 * x)), 4),
        (abs(sp.exp(x) - 2), 2),
        (abs(1 - sp.cos(x)), 1),
        (sp.floor(x), 6),
        (sp.floor(2 * sp.sin(x)), 6),
        (sp.ceiling(x / 2), 4),
        (sp.Mod(x, 2), 4),
        (sp.Heaviside(1 - x**2) * x, 3),
        (sp.asin(sp.sin(x)), 3),
        (sp.acos(sp.sin(x)), 3),
        (sp.atan(sp.cot(x)), 2),
        (sp.sqrt(1 + sp.sin(x)), 2),
        (sp.sqrt(2 - 2 * sp.cos(x) ** 2), 2),
        (sp.Piecewise((1, abs(x) < 1), (x, True)), 3),
    ],
)
def test_pieces_equal_the_function(f, count):
    pieces = split_pieces(f, x, -3, 3, NOTHING)
    assert len(pieces) == count
    assert [p.low for p in pieces] + [3] == [-3] + [p.high for p in pieces]
    for piece in pieces:
        for share in (0.001, 0.37, 0.999):
            place = float(piece.low) + share * float(piece.high - piece.low)
            assert float(piece.value.subs(x, place)) == pytest.approx(float(f.subs(x, place)), abs=1e-9)


def test_symbolic_break_points_are_ordered_by_the_assumptions():
    f = abs(x - b) + sp.Heaviside(x - a)
    pieces = split_pieces(f, x, 0, L, Assumptions((b - a, L - b)))
    assert [(p.value, p.high) for p in pieces] == [(b - x, a), (b - x + 1, b), (x - b + 1, L)]


def test_a_symbolic_frequency():
    assert [p.high for p in split_pieces(abs(sp.sin(a * x)), x, 0, 2 * pi / a, NOTHING)] == [
        pi / a,
        2 * pi / a,
    ]


def test_a_condition_on_another_variable_is_kept():
    pieces = split_pieces(sp.Piecewise((1, (x < 1) & (y < 1)), (0, True)), x, 0, 2, NOTHING)
    assert [p.value for p in pieces] == [sp.Piecewise((1, y < 1), (0, True)), 0]


@pytest.mark.parametrize("f", [abs(x - a), sp.floor(x), abs(sp.sin(x)), sp.Max(c * x, 0)])
def test_an_unknown_order_is_not_guessed(f):
    with pytest.raises(UnknownOrder):
        split_pieces(f, x, 0, L, NOTHING)


def test_a_gap_is_named():
    with pytest.raises(InputError, match="between x = 1 and x = 2"):
        split_pieces(sp.Piecewise((1, x < 1), (2, x > 2)), x, 0, 3, NOTHING)


def test_a_zero_without_exact_form():
    with pytest.raises(NoExactZero) as caught:
        split_pieces(abs(sp.cos(x) - x), x, 0, 2, NOTHING)
    assert caught.value.near == pytest.approx([0.7390851332])


def test_too_many_breaks():
    with pytest.raises(Unsupported, match="more than"):
        split_pieces(sp.floor(10**6 * x), x, 0, 1, NOTHING)


@pytest.mark.parametrize("f", [sp.floor(x), sp.Abs(sp.sin(x))], ids=str)
def test_endless_switches_are_refused(f):
    with pytest.raises(Unsupported, match="without end"):
        split_pieces(f, x, 0, sp.oo, Assumptions())

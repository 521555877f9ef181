import json
import math

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from adomian import InputError, check

GROWTH = ("y' = y", "y(0) = 1", "work:")


def test_the_result_names_the_first_slip_and_what_follows_from_it():
    marked = check(*GROWTH, "y_1 = x", "y_2 = x^2", "y_3 = x^3/3")
    assert [(one.line, one.verdict, one.causes) for one in marked.verdicts] == [
        (4, "correct", ()),
        (5, "wrong", ()),
        (6, "follows", (5,)),
    ]
    assert (marked.ok, marked.first_slip) == (False, 5)
    assert marked.verdicts[2].expected == sp.Symbol("x") ** 3 / 6
    assert "The first slip is on line 5" in marked.text(brief=True)
    assert "line 6: follows" in marked.latex()


def test_the_witness_holds_both_values_at_its_point():
    witness = check(*GROWTH, "y_3 = sin(x)^3/6").verdicts[0].witness
    x = float(witness["point"]["x"])
    assert witness["claimed"] == pytest.approx(math.sin(x) ** 3 / 6)
    assert witness["expected"] == pytest.approx(x**3 / 6)


def test_json_has_the_promised_keys():
    data = json.loads(check(*GROWTH, "y_2 = x^2").json())
    assert {"verdicts", "ok", "first_slip", "warnings"} <= set(data)
    assert set(data["verdicts"][0]) == {"line", "verdict", "expected", "hint", "witness", "causes"}
    assert data["verdicts"][0]["expected"] == "x**2/2"


def test_csv_has_a_row_for_each_line(tmp_path):
    check(*GROWTH, "y_1 = x", "y_2 = x^2").save(tmp_path / "marks.csv")
    rows = (tmp_path / "marks.csv").read_text().splitlines()
    assert [row.split(",")[:2] for row in rows] == [["line", "verdict"], ["4", "correct"], ["5", "wrong"]]


def test_expected_values_are_in_the_symbols_of_the_caller():
    t = sp.Symbol("t", positive=True)
    y = sp.Function("y")(t)
    marked = check(sp.Eq(y.diff(t), y), {y.subs(t, 0): 1}, "work:", "y_2 = t^2")
    assert marked.verdicts[0].expected == t**2 / 2


def test_a_problem_with_no_work_is_refused():
    with pytest.raises(InputError, match="work:"):
        check("y' = y", "y(0) = 1")


def test_grid_values_need_the_steps():
    with pytest.raises(InputError, match="dx"):
        check("u_t = u_xx; u(0,t) = 0; u(1,t) = 0; u(x,0) = x", "scheme: ftcs", "work:", "u(0.5, 0.1) = 0.3")


@given(places=st.integers(1, 12), units=st.integers(-3, 4))
def test_a_decimal_is_correct_within_one_unit_of_its_last_place(places, units):
    digits = math.floor(math.e * 10**places) + units
    marked = check(*GROWTH, f"y(1) = {digits // 10**places}.{digits % 10**places:0{places}d}")
    assert marked.verdicts[0].verdict == ("correct" if units in (0, 1) else "wrong")

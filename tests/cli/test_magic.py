"""The ``%%adomian`` cell, in a real IPython shell."""

import pytest
import sympy as sp
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

x = sp.Symbol("x")


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    config = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell.instance(config=config, ipython_dir=str(tmp_path_factory.mktemp("ipython")))
    shell.run_line_magic("load_ext", "adomian")
    yield shell
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()


@pytest.fixture
def cell(shell):
    return lambda line, text: shell.run_cell_magic("adomian", line, text)


def test_a_cell_is_solved_checked_or_expanded(cell):
    assert cell("", "y' = y\ny(0) = 1").solution == sp.exp(x)
    assert cell("", "y' = y\ny(0) = 1\nwork:\ny_1 = 2x").ok is False
    assert cell("", "f(x) = x^2 for -1 < x < 1").a0 == sp.Rational(2, 3)


def test_commands_and_flags(cell, shell, tmp_path):
    assert cell("fourier --cosine -o series.tex", "f(x) = x\n0 < x < pi").a0 == sp.pi
    assert (tmp_path / "series.tex").exists()
    assert shell.run_line_magic("adomian", 'polynomials "u^2" --terms 1 --json')["polynomials"] == ["u_0**2"]


def test_brief_is_typeset_briefly_and_the_value_is_still_the_result(cell):
    full, brief = (cell(flags, "y' = y\ny(0) = 1") for flags in ("", "--brief"))
    assert len(brief._repr_markdown_()) < len(full._repr_markdown_()) / 2
    assert brief.solution == full.solution


def test_a_refusal_points_into_the_cell(cell):
    with pytest.raises(UsageError, match="line 2, column 2"):
        cell("", "y' = y\ny(0 = 1")


def test_a_time_limit_gives_the_steps_so_far_and_leaves_the_shell_usable(cell, capsys):
    partial = cell("--terms 150 --timeout 1", "u_t = u_xx + u_yy + u u_x\nu(x,y,0) = e^(x y) sin x + cos y")
    assert "Problem" in partial._repr_markdown_()
    assert "time limit" in capsys.readouterr().err
    assert cell("", "y' = y\ny(0) = 1").status == "proved"

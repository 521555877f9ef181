"""Real derivations of every kind, on a terminal and on paper."""

from pathlib import Path

import pytest

import adomian
from adomian.render.characters import columns

CATALOGUE = Path(__file__).parents[2] / "problems"
KINDS = sorted(folder.name for folder in CATALOGUE.iterdir() if folder.is_dir())


def results_of(kind):
    commands = {"fourier": [adomian.fourier_series], "differences": [adomian.compare, adomian.analyze_scheme]}
    paths = sorted((CATALOGUE / kind).glob("*.adm"))
    results = [
        command(path, timeout=None) for path in paths for command in commands.get(kind, [adomian.solve])
    ]
    return [*results, adomian.check(paths[0], timeout=None)]


def assert_fit(results, pdflatex, folder):
    """The documents are set as one, since starting TeX costs more than a page."""
    preamble, bodies = [], []
    for result in results:
        assert max(map(columns, result.text(width=60).split("\n"))) <= 60
        assert result.text(unicode=False).isascii()
        result.save(folder / "one.tex")
        opening, body = (folder / "one.tex").read_text().split(r"\begin{document}")
        preamble += [line for line in opening.splitlines() if line not in preamble]
        bodies.append(body.replace(r"\end{document}", r"\clearpage"))
    pdflatex("\n".join([*preamble, r"\begin{document}", *bodies, r"\end{document}"]))


@pytest.mark.parametrize("kind", KINDS)
def test_every_catalogue_problem_fits_the_page_with_tex(kind, pdflatex, tmp_path):
    assert_fit(results_of(kind), pdflatex, tmp_path)


def test_the_other_commands_fit_the_page_with_tex(pdflatex, tmp_path):
    results = [
        adomian.adomian_polynomials("f(u)", terms=10),
        adomian.adomian_polynomials("u_x^2/(1 + u) + v sin u", terms=5),
        adomian.solve("u_t + u u_x = u_xx", "u(x,0) = sin x", terms=8, at=["x=1,t=0.1"]),
        adomian.classify("y u_xx + u_yy = 0"),
        adomian.check("y' = y", "y(0) = 1", "work:", "y_1 = 2x", "y_2 = x^2", "y = e^(2x)"),
    ]
    assert_fit(results, pdflatex, tmp_path)

from pathlib import Path

import pytest

from adomian import check

CATALOGUE = sorted((Path(__file__).parents[2] / "problems").glob("*/*.adm"))


@pytest.mark.parametrize("path", CATALOGUE, ids=lambda path: path.stem)
def test_every_line_of_the_catalogue_is_correct(path):
    marked = check(path, timeout=None)
    assert [(one.line, one.verdict, one.hint) for one in marked.verdicts if one.verdict != "correct"] == []
    assert marked.to_dict()["title"] == path.read_text(encoding="utf-8").partition("\n")[0][2:]


def test_each_problem_can_be_asked_for_by_its_name_alone():
    assert len({path.stem for path in CATALOGUE}) == len(CATALOGUE) >= 60

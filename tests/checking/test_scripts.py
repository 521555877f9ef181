"""Homework scripts whose comments say how each line is to be marked, and what its hint has to contain."""

import re
from pathlib import Path

import pytest

from adomian import check

SCRIPTS = [
    script
    for path in sorted((Path(__file__).parent / "scripts").glob("*.txt"))
    for script in path.read_text(encoding="utf-8").strip().split("\n\n")
]
COMMENT = re.compile(r" # (correct|wrong|follows|undecided)(?:: (.*))?$")


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.partition("\n")[0][2:])
def test_each_line_is_marked_as_its_comment_says(script):
    lines = script.split("\n")
    wanted = {k: found for k, line in enumerate(lines, start=1) if (found := COMMENT.search(line))}
    verdicts = check(script, timeout=None).verdicts
    assert {one.line: one.verdict for one in verdicts} == {k: found[1] for k, found in wanted.items()}
    for one in verdicts:
        assert (wanted[one.line][2] or "") in one.hint
        if one.verdict == "wrong":
            assert one.hint
            assert one.witness or lines[one.line - 1].startswith("no solution")
        if one.verdict == "follows":
            assert one.causes
            assert max(one.causes) < one.line

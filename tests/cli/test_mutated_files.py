"""Catalogue files with slips of the finger: every command ends in a result or a clear refusal.

ADOMIAN_FUZZ=2000 runs that many files instead of a few.
"""

import os
import random
import re
from pathlib import Path

import pytest

CATALOGUE = sorted((Path(__file__).parents[2] / "problems").glob("*/*.adm"))
COUNT = int(os.environ.get("ADOMIAN_FUZZ", "16"))

TOKEN = re.compile(r"[A-Za-z]+|\d+|\S")
NUMBERS = ["0", "1", "2", "3", "(-1)", "(1/2)", "0.1", "pi", "a", "x", "t", "100"]
STRANGERS = [*"()=^_'/|<,;-+", "u", "i", "oo", "sin", "log", "sqrt", "for", "é", "\\", "\n"]


def mutated(text, draw):
    """Most slips keep the syntax, so that they reach the methods."""
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("#")]
    for _ in range(draw.choice([1, 1, 2])):
        k = draw.randrange(len(lines))
        tokens = list(TOKEN.finditer(lines[k]))
        numbers = [token for token in tokens if token[0].isdigit()]
        kind = draw.choice(["number", "number", "number", "term", "term", "token", "drop", "borrow"])
        if kind == "drop" and len(lines) > 1:
            del lines[k]
        elif kind == "borrow":
            lines.insert(k, draw.choice(draw.choice(CATALOGUE).read_text(encoding="utf-8").splitlines()))
        elif kind == "term":
            lines[k] += f" {draw.choice('+-*/^')} {draw.choice(NUMBERS)}"
        elif tokens:
            by_number = kind == "number" and numbers
            token = draw.choice(numbers if by_number else tokens)
            new = draw.choice(NUMBERS if by_number else [*STRANGERS, "", draw.choice(tokens)[0]])
            lines[k] = lines[k][: token.start()] + new + lines[k][token.end() :]
    return "\n".join(lines)


def command_for(kind, draw):
    own = {"fourier": ["fourier"], "differences": ["compare --until 0.4", "scheme"]}
    usual = ["solve", "solve", "solve --terms 3", "solve --uniqueness", "classify"]
    words = draw.choice([draw.choice(own.get(kind, usual))] * 2 + ["check"]).split()
    return words + draw.choice([[], ["--json"], ["--latex"]])


@pytest.mark.parametrize("seed", range(COUNT))
def test_a_result_or_a_clear_refusal(cli, tmp_path, monkeypatch, seed):
    monkeypatch.setenv("ADOMIAN_DEBUG", "1")
    draw = random.Random(seed)
    source = draw.choice(CATALOGUE)
    text = mutated(source.read_text(encoding="utf-8"), draw)
    (tmp_path / "problem.adm").write_text(text, encoding="utf-8")
    words = command_for(source.parent.name, draw)
    done = cli(*words, "problem.adm", "--timeout", 5)
    story = f"{words}\n{text}\n{done.err}"
    assert "internal error" not in done.err, story
    assert "ended by the system" not in done.err, story
    assert done.status in (0, 1, 2, 3), story
    assert (
        (done.err.startswith("error: ") and not done.out)
        if done.status == 2
        else done.status == 3 or done.out
    ), story
    if "--json" in words and done.status != 2:
        assert isinstance(done.data["warnings"], list), story

"""A result in a few words, for the table of several files."""

from collections import Counter
from collections.abc import Mapping
from typing import Any


def summary_row(command: str, data: Mapping[str, Any]) -> tuple[str, str]:
    """A verdict and its detail, from the JSON object of a result."""
    if command == "check":
        return _marks(data["verdicts"])
    if command != "solve":
        return "done", ""
    solution = data["solution"] or {}
    return data["status"], ", ".join(
        f"{name} = {value}".replace("**", "^") for name, value in solution.items()
    )


def _marks(verdicts: list[Mapping[str, Any]]) -> tuple[str, str]:
    counts = Counter(line["verdict"] for line in verdicts)
    score = f"{counts['correct']}/{len(verdicts)} correct"
    for kind, lead in (
        ("wrong", "first slip on"),
        ("follows", "first slip on"),
        ("undecided", "undecided on"),
    ):
        if line := next((line for line in verdicts if line["verdict"] == kind), None):
            return score, f"{lead} line {line['line']}" + (f": {line['hint']}" if line["hint"] else "")
    return score, ""

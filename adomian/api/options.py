"""Options that several functions share. An argument wins over the problem's own line."""

import numbers
from collections.abc import Mapping

from adomian.answer import Point
from adomian.errors import InputError
from adomian.notation.reader import read_point
from adomian.problem.model import Problem

MOST_TERMS = 1000


def term_count(terms: object, problem: Problem) -> int | None:
    if terms is None:
        if (written := problem.options.get("terms")) is None:
            return None
        terms = int(written) if len(written) < 20 else MOST_TERMS + 1
    if not isinstance(terms, numbers.Integral) or isinstance(terms, bool) or int(terms) < 1:
        raise InputError(f"the number of terms cannot be {terms!r}", "Give a whole number of at least 1.")
    if int(terms) > MOST_TERMS:
        raise InputError(f"the limit is {MOST_TERMS} terms", "Ask for fewer.")
    return int(terms)


def points(at: object, problem: Problem) -> list[Point]:
    """``at`` is one point or several, each text or a mapping."""
    given = [at] if isinstance(at, str | Mapping) or not isinstance(at, list | tuple) else list(at)
    written = problem.options["at"].split("; ") if "at" in problem.options else []
    return [read_point(point) for point in ([point for point in given if point is not None] or written)]

"""The scheme and the steps, as options of a problem."""

import re
from collections.abc import Sequence

import sympy as sp

from adomian.differences.schemes import CHOICES, SCHEMES, Scheme, find_scheme
from adomian.errors import InputError


def choose_schemes(names: str | Sequence[str], theta: sp.Expr | None, needs_numbers: bool) -> list[Scheme]:
    """Names may also be joined by commas. A theta alone stands for the theta method."""
    texts = [names] if isinstance(names, str) else list(names)
    if not all(isinstance(text, str) for text in texts):
        raise InputError("a scheme is given by its name", CHOICES)
    single = [name for text in texts for name in _split(text)] or ["theta"] * (theta is not None)
    schemes = list({scheme.name: scheme for scheme in (find_scheme(name, theta) for name in single)}.values())
    if not schemes:
        raise InputError(
            "no scheme was chosen", f'Add --scheme ftcs, or the statement "scheme: ftcs". {CHOICES}'
        )
    if theta is not None and all(scheme.name != "theta" for scheme in schemes):
        raise InputError("theta belongs to the theta method only", "Add --scheme theta, or leave theta out.")
    if needs_numbers and SCHEMES["theta"] in schemes:
        raise InputError(
            "the theta method needs its weight", 'Add --theta 0.75, or the statement "theta: 0.75".'
        )
    return schemes


def _split(text: str) -> list[str]:
    names = []
    for part in filter(None, map(str.strip, re.split("[,;]", text))):
        words = part.split()
        names += words if all(word.lower() in SCHEMES for word in words) else [part]
    return names

"""The named schemes, as data: which difference replaces which derivative, and at which time levels."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from adomian.errors import InputError

Direction = Literal["forward", "backward", "central"]


@dataclass(frozen=True)
class Scheme:
    """Level 1 is the one being computed, level 0 the last one known.

    ``time`` gives the difference in time for an equation of order 1 or 2 in time. The other terms are taken
    at the level where that difference is based, unless ``blend`` weights several levels for that order.
    Differences in space are central, but with ``upwind`` a first derivative looks against the flow.
    ``mean`` replaces the middle value by the mean of its neighbours: those in space within the time
    difference, or those in time within a second difference in space.
    ``corrected`` keeps the second term of Taylor's series in time, with u_tt taken from the equation.
    """

    name: str
    title: str
    time: Mapping[int, Direction]
    blend: Mapping[int, Mapping[int, sp.Expr]] = field(default_factory=dict)
    upwind: bool = False
    mean: Literal["space", "time"] | None = None
    corrected: bool = False


def weighted(theta: sp.Expr, name: str = "theta", title: str = "The theta method") -> Scheme:
    blend = {1: {0: 1 - theta, 1: theta}, 2: {-1: theta, 0: 1 - 2 * theta, 1: theta}}
    return Scheme(name, title, {1: "forward", 2: "central"}, blend)


THETA = sp.Symbol("theta", positive=True)

FTCS = Scheme("ftcs", "FTCS", {1: "forward", 2: "forward"})

SCHEMES = {
    scheme.name: scheme
    for scheme in (
        FTCS,
        Scheme("btcs", "BTCS", {1: "backward", 2: "backward"}),
        weighted(sp.S.Half, "crank-nicolson", "Crank-Nicolson"),
        Scheme("ctcs", "CTCS", {1: "central", 2: "central"}),
        weighted(THETA),
        Scheme("upwind", "Upwind", {1: "forward"}, upwind=True),
        Scheme("lax-friedrichs", "Lax-Friedrichs", {1: "forward"}, mean="space"),
        Scheme("lax-wendroff", "Lax-Wendroff", {1: "forward"}, corrected=True),
        Scheme("dufort-frankel", "DuFort-Frankel", {1: "central"}, mean="time"),
    )
}

_OTHER_NAMES = {
    "forwardeuler": "ftcs",
    "backwardeuler": "btcs",
    "cn": "crank-nicolson",
    "cranknicholson": "crank-nicolson",
    "leapfrog": "ctcs",
    "richardson": "ctcs",
    "thetamethod": "theta",
}

CHOICES = f"The schemes are {', '.join(SCHEMES)}."


def _letters(name: str) -> str:
    return "".join(character for character in name.lower() if character.isalnum())


def find_scheme(name: str, theta: sp.Expr | None = None) -> Scheme:
    """The scheme of that name; case, spaces and hyphens do not matter."""
    known = {_letters(key): key for key in SCHEMES} | _OTHER_NAMES
    key = known.get(_letters(name))
    if key is None:
        close = difflib.get_close_matches(_letters(name)[:40], known, n=1)
        guess = f"Did you mean {known[close[0]]}? " if close else ""
        raise InputError(f"there is no scheme named {name[:40]!r}", guess + CHOICES)
    if key != "theta" or theta is None:
        return SCHEMES[key]
    if not (theta.is_Rational and 0 <= theta <= 1):
        raise InputError(
            f"theta = {theta} is not a weight",
            "Give a fraction or decimal from 0 (explicit) to 1 (implicit).",
        )
    return weighted(theta, title=f"The theta method with theta = {theta}")

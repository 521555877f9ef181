"""What every picture needs first: the user's names as labels, and a number for each parameter."""

import re
from collections.abc import Iterable, Mapping

import sympy as sp
from sympy.printing.pretty.pretty_symbology import greek_unicode

from adomian.errors import InputError

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def label(thing: sp.Basic | str) -> str:
    """A name, or a function with its arguments, as on paper: θ, T₀, u(x, t)."""
    if isinstance(thing, sp.core.function.AppliedUndef):
        return f"{label(thing.name)}({', '.join(map(label, thing.args))})"
    text = re.sub(r"[A-Za-z]+", lambda word: greek_unicode.get(word[0], word[0]), str(thing))
    return re.sub(r"_(\d+)\b", lambda index: index[1].translate(_SUBSCRIPTS), text)


def require_values(symbols: Iterable[sp.Symbol], values: Mapping[str, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """The value of each symbol; those that have none are asked for by name."""
    ordered = sorted(symbols, key=str)
    if missing := [symbol.name for symbol in ordered if symbol.name not in values]:
        typed = [name.replace("lamda", "lambda") for name in missing]
        raise InputError(
            f"a picture needs a value for {', '.join(typed)}",
            f"Add --at {','.join(f'{name}=1' for name in typed)} with your own numbers "
            f"(in Python, .plot({', '.join(f'{name}=1' for name in missing)})).",
        )
    return {symbol: values[symbol.name] for symbol in ordered}

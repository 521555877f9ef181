"""Text from the user, made safe for a terminal."""

import unicodedata

from adomian.render.glyphs import GREEK_NAMES

_SPELLINGS = GREEK_NAMES | {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”″", '"'),
    **dict.fromkeys("×·⋅", "*"),
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~=", "→": "->", "∞": "oo", "∂": "d", "±": "+/-", "√": "sqrt"},
    **{"ß": "ss", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE"},
    **{"²": "^2", "³": "^3", "⁄": "/", "°": " deg", "ı": "i"},
}


def printable(text: str) -> str:
    """Without control and direction characters, which could move the cursor or disguise what follows."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "" for c in text)


def code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def in_ascii(text: str) -> str:
    return text if text.isascii() else "".join(map(_spelled, text))


def _spelled(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    parts = [c for c in unicodedata.normalize("NFKD", character) if not unicodedata.combining(c)]
    plain = "".join(_SPELLINGS.get(c, c) for c in parts)
    return plain if plain.isascii() else code_point(character)


def columns(text: str) -> int:
    """The width of the text in a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)

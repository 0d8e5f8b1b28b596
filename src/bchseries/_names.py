"""Names of generators and parameters, and their order."""

import re
from collections.abc import Iterable, Sequence, Set
from typing import Any

from ._errors import BCHError, shorten

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
NUMERALS = SUPERSCRIPTS + "¼-¾⅐-⅞"  # which regular expressions take for letters
# A letter, then letters, digits and underscores.
NAME = rf"[^\W\d_{NUMERALS}][^\W{NUMERALS}]*"

SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


class SymbolName(str):
    """The name of the user's SymPy symbol. Results use that very symbol, with its assumptions."""

    symbol: Any

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)  # a worker need not have SymPy


def with_symbols(names: Sequence[str], uses: Iterable[str]) -> tuple[str, ...]:
    """Each name with the user's symbol, if it or one of its uses has one."""
    found: dict[str, SymbolName] = {}
    for name in (*names, *uses):
        if isinstance(name, SymbolName) and found.setdefault(name, name).symbol != name.symbol:
            raise BCHError(f"two different SymPy symbols are called {name}: give each its own name")
    return tuple(found.get(name, name) for name in names)


def natural_order(names: Iterable[str]) -> tuple[str, ...]:
    """The distinct names, sorted so that A < B and x2 < x10."""

    def key(name: str) -> tuple[list[tuple[int, str]], str]:
        pieces = re.split(r"([0-9]+)", name.translate(SUBSCRIPTS).casefold())
        digits = [piece.lstrip("0") for piece in pieces]
        return [(len(piece) if i % 2 else 0, piece) for i, piece in enumerate(digits)], name

    return tuple(sorted(set(names), key=key))


def check_names(names: Iterable[object], what: str) -> tuple[str, ...]:
    """Accept a sequence of distinct names. A string is a sequence of one-letter names."""
    if not isinstance(names, Iterable) or isinstance(names, Set | bytes):
        raise TypeError(f"{what} must be a sequence of names, not {type(names).__name__}")
    checked: dict[str, None] = {}
    for item in names:
        # Generators and SymPy symbols stand for their names.
        name = item if isinstance(item, str) else getattr(item, "name", None)
        if not isinstance(name, str):
            raise TypeError(f"{what} must be names, not {type(item).__name__}")
        if not re.fullmatch(NAME, name):
            hint = "a name is a letter followed by letters, digits or underscores"
            if isinstance(names, str):
                hint = "a string gives one name a letter, so pass a list such as ['H1', 'H2']"
            raise BCHError(f"{shorten(name)!r} in {what} is not a name: {hint}")
        if name in checked:
            raise BCHError(f"{shorten(name)!r} appears twice in {what}")
        if getattr(item, "is_Symbol", False):
            name = SymbolName(name)
            name.symbol = item
        checked[name] = None
    return tuple(checked)


def check_generators(names: Iterable[object]) -> tuple[str, ...]:
    generators = check_names(names, "generators")
    if not generators:
        raise BCHError("generators is empty: at least one name is needed")
    return generators


def split_names(text: str) -> list[str]:
    return text.replace(",", " ").split()

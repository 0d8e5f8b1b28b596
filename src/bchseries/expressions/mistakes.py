"""Point at what is wrong, too large or ambiguous in the text of an expression."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import chain
from typing import TYPE_CHECKING, NoReturn

from .._errors import BCHError
from .._names import NAME
from . import rules

if TYPE_CHECKING:
    from lark import UnexpectedInput

MAX_BYTES = 2**20
_MAX_NESTING = 200
_CONTEXT = 40  # characters shown on each side of an error


def fail(text: str, position: int, reason: str) -> NoReturn:
    start = text.rfind("\n", 0, position) + 1
    line, column = text[start:].partition("\n")[0], position - start
    place = f"column {column + 1}"
    if "\n" in text.strip():
        place = f"line {text.count(chr(10), 0, start) + 1}, {place}"
    if comma := re.search(r"(\d+),(\d+)", line[max(0, column - 8) : column + 8]):
        reason += f". If {comma[0]} is a decimal, write {comma[1]}.{comma[2]}"
    skipped = max(0, column - _CONTEXT)
    shown = "".join(c if c.isprintable() else " " for c in line[skipped : column + _CONTEXT])
    raise BCHError(f"{place}: {reason}\n  {shown}\n  {' ' * (column - skipped)}^") from None


def check_limits(text: str) -> None:
    if len(text.encode(errors="replace")) > MAX_BYTES:
        raise BCHError("an expression has at most 1 MB")
    depth = 0
    for mark in re.finditer(r"#.*|[][(){}]", text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth > _MAX_NESTING:
            fail(text, mark.start(), f"an expression has at most {_MAX_NESTING} levels of nesting")


def _ambiguous_numbers(code: str, declared: Collection[str]) -> Iterator[tuple[int, str]]:
    """2E+3F is a number times F unless E is a generator, and 1.5d-1 is a number only in Fortran."""
    used = set(re.findall(r"(?<![\w.])E\d*\b", code))
    for match in re.finditer(r"(?<![\w.])([0-9.]+)([eEdD])([-+−]?)([0-9]+)([^\W\d]?)", code):
        mantissa, letter, sign, digits, following = match.groups()
        name = letter if sign else letter + digits
        if letter in "dD":
            if name not in declared and (letter == "d" or "." in mantissa):
                yield match.start(2), f"write an exponent with e, or put * before the name {name}"
        elif name in declared or name in used or (letter == "E" and following):
            yield match.start(2), f"{name} may be a name or part of a number: write * or 10^"


def _ambiguous_names(
    code: str, parameters: Collection[str], declared: Collection[str]
) -> Iterator[tuple[int, str]]:
    """iA, and aA with a parameter a, are more likely products than names."""
    for match in re.finditer(NAME, code):
        name = match[0]
        if name in declared or name in rules.RESERVED or re.fullmatch(r"[eE]\d.*|e", name):
            continue
        cut = next((i for i, letter in enumerate(name) if letter.isupper()), 0)
        if cut and (name[:cut] in parameters or name[:cut] == "i"):
            product = f"{name[:cut]}*{name[cut:]}"
            yield match.start(), f"{name} is one name: write {product}, or declare the generators"
        elif len(name) > 1 and all(letter in parameters for letter in name):
            yield (
                match.start(),
                f"{name} is one name: write {'*'.join(name)}, or declare it as [{name!r}]",
            )


def check_ambiguities(text: str, parameters: Collection[str], generators: Collection[str]) -> None:
    code = re.sub("#.*", lambda comment: " " * len(comment[0]), text)
    declared = {*parameters, *generators}
    for found in chain(
        _ambiguous_numbers(code, declared), _ambiguous_names(code, parameters, declared)
    ):
        fail(text, *found)


def syntax_error(text: str, error: UnexpectedInput) -> NoReturn:
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        end = token.end_pos or 0
        unclosed = sum(map(text.count, "([{")) > sum(map(text.count, ")]}"))
        reason = "a bracket is not closed" if unclosed else "the expression ends too early"
        fail(text, end, reason if end else "the expression is empty")
    position = error.pos_in_stream or 0
    reason = f"unexpected {text[position]!r}"
    if text[position] == "]":
        reason += "; square brackets hold a commutator, as in [A,B]"
    elif re.search(rf"\b({'|'.join(rules.FUNCTIONS)})\s*$", text[max(0, position - 20) : position]):
        reason += "; the argument of a function goes in round brackets"
    fail(text, position, reason)

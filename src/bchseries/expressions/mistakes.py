"""Point at what is wrong or too large in the text of an expression."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NoReturn

from .._errors import BCHError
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

"""Checks of the arguments that many functions share."""

import math
import numbers
import operator
from collections.abc import Sequence

from ._errors import BCHError, shorten
from ._integers import integer_text


def check_integer(value: object, name: str, minimum: int = 1) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    number = operator.index(value)
    if number < minimum:
        raise BCHError(f"{name} must be at least {minimum}, not {shorten(integer_text(number))}")
    return number


def check_tolerance(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"tolerance must be a number, not {type(value).__name__}")
    if not 0 <= float(value) < math.inf:
        raise BCHError(f"tolerance must be finite and not negative, not {value}")
    return float(value)


def check_choice(value: object, name: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    if value.lower() not in choices:
        raise BCHError(f"{name} must be one of {', '.join(choices)}, not {shorten(value)!r}")
    return value.lower()

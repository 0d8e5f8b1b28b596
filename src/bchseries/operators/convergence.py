"""Judge from the norms of the terms so far whether the series converges. These are heuristics."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

from .._errors import ConvergenceWarning
from .algebra import Algebra

ADVICE = "It converges when the norms of the operands sum to less than log 2, and often up to pi"
_NOISE = 1e-6  # of the largest term: growth below this may be rounding


def keeps_growing(norms: Sequence[float], steadily: bool = False) -> bool:
    """Whether each of the last stretches of degrees tops the one before. One degree may vanish.

    `steadily` leaves out growth that slows, as it does before the terms of e^x begin to fall.
    """
    if not all(map(math.isfinite, norms)):
        return True
    width = max(2, len(norms) // 4)
    if len(norms) < 4 * width:
        return False
    last, middle, first = (max(norms[len(norms) - i * width :][:width]) for i in (1, 2, 3))
    if not (last > middle > first > 0 and last > _NOISE * max(norms)):
        return False
    return not steadily or last / middle >= middle / first


def growth(norms: Sequence[float]) -> str:
    return f"the terms grow, to a norm of {max(norms[-2:]):.3g} by degree {len(norms)}"


def warn_if_growing(algebra: Algebra, terms: Sequence[Any], stacklevel: int) -> None:
    measured = [algebra.norm(x) for x in [*algebra.operands, *terms]]
    sizes = [size for size in measured if size is not None]
    if len(terms) < 2 or len(sizes) < len(measured):
        return
    recent = min(2, len(terms) - 1)
    if max(sizes[-recent:]) > max(sizes[:-recent]) or keeps_growing(sizes[-len(terms) :]):
        message = f"{growth(sizes[-len(terms) :])}, so the series may diverge. {ADVICE}"
        warnings.warn(message, ConvergenceWarning, stacklevel=stacklevel + 1)

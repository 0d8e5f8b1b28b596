"""What an evaluation needs from its operands: brackets, linear combinations and sizes."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from .._errors import BCHError

Bracket: TypeAlias = Callable[[Any, Any], Any]
# A scalar is a Fraction, unless the series has other coefficients.
Combination: TypeAlias = Sequence[tuple[Any, Any]]


def inexact(scalar: Any) -> Any:
    return float(scalar) if isinstance(scalar, Fraction) else scalar


class Algebra:
    """Works for any type with +, - and @. Subclasses know one library each. None works in place."""

    symbolic = False  # whether scalars may be SymPy expressions

    def __init__(self, operands: Sequence[Any], bracket: Bracket | None) -> None:
        self.first = operands[0]
        self.bracket: Bracket = bracket or self.commutator
        self.is_custom = bracket is not None
        self.operands = self.prepare(operands)
        shapes = [self.shape(x) for x in self.operands]
        for i, (x, shape) in enumerate(zip(self.operands, shapes, strict=True), 1):
            if shape != shapes[0]:
                raise BCHError(f"operand {i} has the shape {shape}, and operand 1 has {shapes[0]}")
            square = shape is None or (len(shape) > 1 and shape[-1] == shape[-2])
            if not square and not self.is_custom:
                raise BCHError(
                    f"operand {i} has the shape {shape}, which is not square; "
                    "for vectors and other elements give bracket="
                )
            if not self.is_finite(x):
                raise BCHError(f"operand {i} holds NaN or infinity")

    def prepare(self, operands: Sequence[Any]) -> list[Any]:
        """The operands in the form that the arithmetic works on."""
        return list(operands)

    def finish(self, value: Any) -> Any:
        """A result in the form of the operands."""
        return value

    def shape(self, x: Any) -> tuple[Any, ...] | None:
        shape = getattr(x, "shape", None)
        return None if shape is None else tuple(shape)

    def is_finite(self, x: Any) -> bool:
        return (size := self.norm(x)) is None or math.isfinite(size)

    def norm(self, x: Any) -> float | None:
        """The Euclidean norm of the entries or coefficients, if they are known numbers."""
        try:
            return float(x.norm() if hasattr(x, "norm") else abs(x))
        except (RuntimeError, TypeError, ValueError):
            return None

    def commutator(self, x: Any, y: Any) -> Any:
        return x @ y - y @ x

    def scale(self, scalar: Any, x: Any) -> Any:
        try:
            return x * scalar
        except TypeError:
            return x * inexact(scalar)

    def combine(self, terms: Combination) -> Any:
        """A new object, even for one term with the scalar 1."""
        (scalar, first), *rest = terms
        total = first if rest and type(scalar) is int and scalar == 1 else self.scale(scalar, first)
        for scalar, x in rest:
            total = total + (x if type(scalar) is int and scalar == 1 else self.scale(scalar, x))
        return total

    def zero(self) -> Any:
        return self.combine([(0, self.operands[0])])

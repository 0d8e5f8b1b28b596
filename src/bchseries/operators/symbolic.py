"""SymPy matrices and noncommutative expressions, expanded at each step so that terms cancel."""

import math
from typing import Any

import sympy

from .algebra import Algebra, Combination


class SymPyAlgebra(Algebra):
    symbolic = True

    def finish(self, value: Any) -> Any:
        return type(self.first)(value) if isinstance(self.first, sympy.MatrixBase) else value

    def is_finite(self, x: Any) -> bool:
        return not x.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)

    def norm(self, x: Any) -> float | None:
        entries = list(x) if isinstance(x, sympy.MatrixBase) else [x]
        if not all(entry.is_number for entry in entries):
            return None
        return math.hypot(*(abs(complex(entry)) for entry in entries))

    def commutator(self, x: Any, y: Any) -> Any:
        return (x * y - y * x).expand()

    def scale(self, scalar: Any, x: Any) -> Any:
        return x * scalar  # SymPy takes a Fraction as a Rational

    def combine(self, terms: Combination) -> Any:
        return super().combine(terms).expand()

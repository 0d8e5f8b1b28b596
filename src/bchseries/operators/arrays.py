"""NumPy, SciPy and JAX arrays, and nested lists. For all of them `*` may be elementwise."""

import math
import numbers
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .._errors import BCHError
from .algebra import Algebra, inexact


def _floating_type(operands: Sequence[Any]) -> np.dtype[Any]:
    """Integers become floats: they would overflow, and the coefficients are fractions."""
    common = np.result_type(*(x.dtype for x in operands))
    if common.kind not in "biufc":
        raise TypeError(f"operands must hold numbers, not {common}")
    return common if common.kind in "fc" else np.dtype(float)


def _largest_norm(x: Any, axes: tuple[int, int] | None) -> float:
    """The largest over a batch. Scaled first, so that squares neither overflow nor vanish."""
    sizes = np.abs(x).astype(float, copy=False)
    top = float(sizes.max(initial=0))
    if not 0 < top < math.inf:
        return top
    return top * math.sqrt(np.square(sizes / top).sum(axes).max())


class NumPyAlgebra(Algebra):
    def prepare(self, operands: Sequence[Any]) -> list[Any]:
        try:
            arrays = [np.asarray(x) for x in operands]
        except ValueError:
            raise BCHError("the rows of an operand differ in length") from None
        self._exact = any(x.dtype == object for x in arrays)
        if self._exact:
            # NumPy's own integers would overflow, even among objects.
            convert = np.frompyfunc(lambda a: int(a) if isinstance(a, np.integer) else a, 1, 1)
            return [np.asarray(convert(x.astype(object)), object) for x in arrays]
        self._type = _floating_type(arrays)
        return [x.astype(np.promote_types(self._type, np.float32), copy=False) for x in arrays]

    def finish(self, value: Any) -> Any:
        if not self._exact and self._type == np.float16 and value.dtype.kind == "f":
            value = value.astype(np.float16)
        if isinstance(self.first, list | tuple):
            return type(self.first)(value.tolist())
        return value.view(np.matrix) if isinstance(self.first, np.matrix) else value

    def is_finite(self, x: Any) -> bool:
        if not self._exact:
            return bool(np.isfinite(x).all())
        return all(np.isfinite(a) for a in x.flat if isinstance(a, float | complex))

    def norm(self, x: Any) -> float | None:
        if self._exact and not all(isinstance(a, numbers.Complex) for a in x.flat):
            return None
        try:
            return _largest_norm(x, (-2, -1) if x.ndim > 1 else None)
        except OverflowError:
            return math.inf

    def scale(self, scalar: Any, x: Any) -> Any:
        if self._exact:
            return np.asarray(x) * (Fraction(scalar) if isinstance(scalar, int) else scalar)
        return np.asarray(x) * inexact(scalar)


class SparseAlgebra(Algebra):
    """SciPy drops only entries that are exactly zero."""

    def prepare(self, operands: Sequence[Any]) -> list[Any]:
        common = _floating_type(operands)
        # Copies, since SciPy sorts and merges the entries of its arguments in place.
        return [x.tocsr(copy=True).astype(common, copy=False) for x in operands]

    def finish(self, value: Any) -> Any:
        return value.asformat(self.first.format)

    def norm(self, x: Any) -> float | None:
        return _largest_norm(x.tocsr().data, None)

    def scale(self, scalar: Any, x: Any) -> Any:
        scalar = inexact(scalar)
        return x * np.result_type(x.dtype, scalar).type(scalar)


class JaxAlgebra(Algebra):
    """Under jit and grad the values are not known, so nothing that needs them is checked."""

    def prepare(self, operands: Sequence[Any]) -> list[Any]:
        common = sys.modules["jax"].numpy.result_type(*operands, float)
        return [x.astype(common) for x in operands]

    def norm(self, x: Any) -> float | None:
        if isinstance(x, sys.modules["jax"].core.Tracer):
            return None
        return _largest_norm(np.asarray(x), (-2, -1) if x.ndim > 1 else None)

    def scale(self, scalar: Any, x: Any) -> Any:
        return x * inexact(scalar)

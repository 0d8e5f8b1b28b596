"""The homogeneous terms of Z(t) = log(e^(t X1) ... e^(t Xs)), in O(N^3 + s N^2) brackets.

    Z' = sum over k of B_k / k! ad_Z^k F,    F = X1 + e^(t ad X1) (X2 + e^(t ad X2) (X3 + ...)),

with the Bernoulli numbers B_k and B_1 = -1/2. Everything is kept by its power of t.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from math import factorial
from typing import Any

from .algebra import Algebra


def _bernoulli_over_factorial() -> Iterator[Fraction]:
    """The coefficients of x / (e^x - 1)."""
    known = [Fraction(1)]
    for n in count(1):
        yield known[-1]
        known.append(-sum((c / factorial(n + 1 - k) for k, c in enumerate(known) if c), Fraction()))


def _powers_needed(m: int, is_last: bool) -> list[int]:
    """The k for which the t^m term of ad_Z^k F is computed.

    It vanishes for k >= m, as Z and F both begin with the sum of the operands. In the last degree
    an odd k > 1 is of no use, since B_k is zero.
    """
    return [k for k in range(1, m) if not (is_last and k > 1 and k % 2)]


def bracket_count(operands: int, degree: int) -> int:
    for_f = (degree - 1) * (operands > 1) + max(0, operands - 2) * degree * (degree - 1) // 2
    return for_f + sum(
        m - k + (k == 1) for m in range(degree) for k in _powers_needed(m, m == degree - 1)
    )


class Recursion:
    """Iterating gives Z_1, Z_2, ..., up to `degree` or without end."""

    def __init__(self, algebra: Algebra, degree: int | None) -> None:
        self._algebra, self._degree = algebra, degree
        # For each operand X but the last, pairs (j, ad_X^j G_(m-j)), where G is what X acts on.
        self._pieces: list[list[tuple[int, Any]]] = [[] for _ in algebra.operands[1:]]

    def pieces(self) -> Iterator[tuple[Fraction, Any]]:
        """The summands of the latest term of F. They stay large where a term vanishes by design."""
        return ((Fraction(1, factorial(j)), x) for level in self._pieces for j, x in level)

    def _next_f(self, m: int) -> Any:
        algebra = self._algebra
        inner = None if m else algebra.operands[-1]
        for i in reversed(range(len(self._pieces))):
            x = algebra.operands[i]
            pieces = [(j + 1, algebra.bracket(x, piece)) for j, piece in self._pieces[i]]
            self._pieces[i] = pieces = pieces + [(0, inner)] * (inner is not None)
            summands = [(Fraction(1, factorial(j)), piece) for j, piece in pieces]
            inner = algebra.combine(summands + [(Fraction(1), x)] * (m == 0))
        return algebra.zero() if inner is None else inner

    def __iter__(self) -> Iterator[Any]:
        algebra, weights = self._algebra, []
        z: list[Any] = [None]
        powers: list[dict[int, Any]] = []  # powers[m][k] is the t^m term of ad_Z^k F
        for m, weight in enumerate(_bernoulli_over_factorial()):
            if m == self._degree:
                return
            weights.append(weight)
            powers.append({0: self._next_f(m)})
            for k in _powers_needed(m, m + 1 == self._degree) if self._pieces else ():
                lower = range(k if k > 1 else 0, m)
                brackets = (algebra.bracket(z[m - n], powers[n][k - 1]) for n in lower)
                powers[m][k] = algebra.combine([(1, x) for x in brackets])
            terms = [(weights[k] / (m + 1), x) for k, x in powers[m].items() if weights[k]]
            z.append(algebra.combine(terms))
            yield z[-1]

"""The free associative algebra, truncated at a degree: products, exp and log."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import factorial
from typing import TypeAlias

from .blocks import Block, Product
from .weights import Weight

# The nonzero homogeneous parts, by degree.
Tensor: TypeAlias = dict[int, Block]


class Algebra:
    def __init__(
        self, generators: int, degree: int, sum_of: Callable[[Sequence[Product]], Block]
    ) -> None:
        self.generators, self.degree, self._sum_of = generators, degree, sum_of
        self.one: Tensor = {0: Block(1, {0: 1})}

    def generator(self, index: int) -> Tensor:
        return {1: Block(self.generators, {index: 1})}

    def sum(
        self, terms: Sequence[tuple[Weight, Tensor, Tensor]], degree: int | None = None
    ) -> Tensor:
        """The sum of weight * left * right. It is quickest with the sparser factor on the left."""
        total = {}
        for n in range((self.degree if degree is None else degree) + 1):
            products = [
                Product(weight, block, right[n - d])
                for weight, left, right in terms
                for d, block in left.items()
                if n - d in right
            ]
            if products and (block := self._sum_of(products)):
                total[n] = block
        return total

    def times(self, left: Tensor, right: Tensor) -> Tensor:
        return self.sum([(1, left, right)])

    def commutator(self, x: Tensor, y: Tensor) -> Tensor:
        return self.sum([(1, x, y), (-1, y, x)])

    def _power_series(self, x: Tensor, coefficient: Callable[[int], Fraction]) -> Tensor:
        """Horner's rule. At depth k only the degrees that survive k more factors are needed."""
        lowest = min(x, default=self.degree + 1)
        total: Tensor = {}
        for k in range(self.degree // lowest, -1, -1):
            terms = [(coefficient(k), self.one, self.one), (1, x, total)]
            total = self.sum(terms, self.degree - k * lowest)
        return total

    def exp(self, x: Tensor) -> Tensor:
        return self._power_series(x, lambda k: Fraction(1, factorial(k)))

    def log(self, x: Tensor) -> Tensor:
        """Requires the constant term 1."""
        rest = {n: block for n, block in x.items() if n}
        return self._power_series(rest, lambda k: Fraction((-1) ** (k + 1), k) if k else Fraction())

"""Expand a program into words."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from .blocks import Block, Product, plain_sum, rational_sum
from .programs import Combination, Program
from .tensors import Algebra, Tensor
from .weights import Weights

_LIVE_TENSORS = 3  # a product, and the old and the new value in Horner's rule
_BYTES_PER_POLYNOMIAL = 500


def _zassenhaus(algebra: Algebra, x: Tensor) -> Tensor:
    """Strip the known factors from the left of e^x; the lowest degree left is the next exponent."""

    def strip(exponent: Tensor, rest: Tensor) -> Tensor:
        return algebra.times(algebra.exp(algebra.sum([(-1, algebra.one, exponent)])), rest)

    rest, terms = algebra.exp(x), dict(x)
    for index in range(algebra.generators):
        rest = strip(algebra.generator(index), rest)
    for n in range(2, algebra.degree + 1):
        if n in rest:
            terms[n] = rest[n]
            # Beyond half the degree no two exponents multiply, so the rest is their sum.
            if 2 * n <= algebra.degree:
                rest = strip({n: rest[n]}, rest)
    return terms


def run_program(program: Program, algebra: Algebra) -> Tensor:
    values = {index: algebra.generator(index) for index in range(program.generators)}
    last_use = {i: n for n, step in enumerate(program.steps) for x in step.operands for i, _ in x}
    last_use |= {i: len(program.steps) for i, _ in program.result}

    def combine(x: Combination) -> Tensor:
        if len(x) == 1 and x[0][1] == 1:
            return values[x[0][0]]
        return algebra.sum([(weight, algebra.one, values[i]) for i, weight in x])

    for n, (operation, operands) in enumerate(program.steps):
        if operation == "bracket":
            value = algebra.commutator(*map(combine, operands))
        else:
            value = algebra.exp(combine(operands[-1]))
            for x in operands[-2::-1]:
                value = algebra.times(algebra.exp(combine(x)), value)
            value = algebra.log(value)
        values[program.generators + n] = value
        for i in {i for x in operands for i, _ in x if last_use[i] == n}:
            del values[i]
    result = combine(program.result)
    return _zassenhaus(algebra, result) if program.zassenhaus else result


def expand(program: Program, degree: int, threads: int, report: Callable[[int], None]) -> Tensor:
    """`report` hears of each number of words that has been computed."""
    rational = program.rational

    def sum_of(products: Sequence[Product]) -> Block:
        block = rational_sum(products, threads) if rational else plain_sum(products)
        report(block.words)
        return block

    return run_program(program, Algebra(program.generators, degree, sum_of))


def _words(program: Program, degree: int) -> int:
    return sum(program.generators**n for n in range(degree + 1))


def expansion_work(program: Program, degree: int) -> int:
    """About how many words `expand` reports in all."""
    passes = sum(3 * len(step.operands) for step in program.steps if step.operation == "log")
    passes += program.zassenhaus * (3 * program.generators + degree)
    return (passes + 1) * _words(program, degree)


def coefficient_bytes(program: Program, weights: Weights, degree: int) -> int:
    """About what one coefficient of this degree takes, in words or in a basis."""
    polynomials = [weights.terms(weight) for weight in program.all_weights()]
    numbers = [Fraction(1), *(c for terms in polynomials for c in terms.values())]
    scale = math.lcm(*(c.denominator for c in numbers)) * math.ceil(max(map(abs, numbers)))
    bits = degree * (math.log2(scale) + 1.5) + math.log2(math.factorial(degree))
    size = 8 * (int(bits) // 64 + 1)
    if program.rational:
        return size
    # A coefficient has about as many monomials as there are products of `degree` weights.
    monomials = {powers[:-1] for terms in polynomials for powers in terms} - {weights.one[:-1]}
    variables = sum(map(any, zip(*monomials, strict=True)))
    highest = max(map(sum, monomials), default=0)
    # That is fewer if the weights of each generator have their own parameters, as they usually do.
    letters, own = -(-degree // program.generators), -(-variables // program.generators)
    by_letter = max(2, math.comb(letters + max(0, own - 1), letters))
    count = min(
        math.comb(degree * highest + variables, variables),
        by_letter ** min(program.generators, degree) * max(1, highest) ** variables,
    )
    return count * (size + 24)


def expansion_bytes(program: Program, weights: Weights, degree: int) -> int:
    size = coefficient_bytes(program, weights, degree)
    if not program.rational:
        size += _BYTES_PER_POLYNOMIAL
    return _LIVE_TENSORS * _words(program, degree) * size

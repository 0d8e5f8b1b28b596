"""Expand a program into words."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from .blocks import Block, Product, plain_sum, rational_sum
from .programs import Combination, Program
from .tensors import Algebra, Tensor
from .weights import Weights

_WORKING_TENSORS = 3  # a product, and the old and the new value in Horner's rule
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


def _freed_after(program: Program) -> list[set[int]]:
    """For each step, the values that nothing later uses."""
    later, freed = {i for i, _ in program.result}, []
    for step in reversed(program.steps):
        freed.append({i for x in step.operands for i, _ in x} - later)
        later |= freed[-1]
    return freed[::-1]


def run_program(program: Program, algebra: Algebra) -> Tensor:
    values = {index: algebra.generator(index) for index in range(program.generators)}
    freed = _freed_after(program)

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
        for i in freed[n]:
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


def _bits_per_degree(program: Program, weights: Weights) -> float:
    """Of a numerator, beyond the factorial. The weights of nested steps multiply."""
    known = [0.0] * program.generators

    def of(combinations: Sequence[Combination]) -> float:
        pairs = [pair for x in combinations for pair in x]
        numbers = [Fraction(1), *(c for _, w in pairs for c in weights.terms(w).values())]
        scale = math.lcm(*(c.denominator for c in numbers)) * math.ceil(max(map(abs, numbers)))
        return math.log2(scale) + max((known[i] for i, _ in pairs), default=0)

    for step in program.steps:
        known.append(of(step.operands) + 1.5 * (step.operation == "log"))
    return of([program.result]) + 1.5 * program.zassenhaus


def _most_live_tensors(program: Program) -> int:
    """Lie polynomials have low degrees alone, and do not count."""
    live: set[int] = set()
    most = 0
    for n, (step, freed) in enumerate(zip(program.steps, _freed_after(program), strict=True)):
        most = max(most, len(live))
        if step.operation == "log" or any(i in live for x in step.operands for i, _ in x):
            live.add(program.generators + n)
        live -= freed
    return most + _WORKING_TENSORS


def coefficient_bytes(program: Program, weights: Weights, degree: int) -> int:
    """About what one coefficient of this degree takes, in words or in a basis."""
    bits = degree * _bits_per_degree(program, weights) + math.log2(math.factorial(degree))
    size = 8 * (int(bits) // 64 + 1)
    if program.rational:
        return size
    # A coefficient has about as many monomials as there are products of `degree` weights.
    polynomials = map(weights.terms, program.all_weights())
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
    return _most_live_tensors(program) * _words(program, degree) * size

"""Reduce an expression to a short list of operations on Lie elements."""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from .problems import Problem
from .tree import Kind, Node, fold, is_scalar
from .weights import Weight, Weights

# Pairs of a step and its nonzero weight, in the order of the steps.
Combination: TypeAlias = tuple[tuple[int, Weight], ...]


class Step(NamedTuple):
    """A bracket of two combinations, or the log of the product of the exponentials of several."""

    operation: str
    operands: tuple[Combination, ...]


@dataclass(frozen=True)
class Program:
    """The generators come first in the numbering of the steps. Equal programs have equal series."""

    generators: int
    steps: tuple[Step, ...]
    result: Combination
    zassenhaus: bool

    def all_weights(self) -> list[Weight]:
        combinations = [self.result, *(x for step in self.steps for x in step.operands)]
        return [weight for combination in combinations for _, weight in combination]

    @property
    def rational(self) -> bool:
        return all(isinstance(weight, Fraction) for weight in self.all_weights())

    @property
    def is_bch(self) -> bool:
        return self == _BCH

    @property
    def is_symmetric_bch(self) -> bool:
        return self == _SYMMETRIC_BCH


_A, _HALF_A, _B = ((0, 1),), ((0, Fraction(1, 2)),), ((1, 1),)
_SYMMETRIC_BCH = Program(2, (Step("log", (_HALF_A, _B, _HALF_A)),), ((2, 1),), zassenhaus=False)
_BCH = Program(2, (Step("log", (_A, _B)),), ((2, 1),), zassenhaus=False)


class _Compiler:
    """A Lie element becomes a combination, and a product the list of its exponents."""

    def __init__(self, problem: Problem) -> None:
        self._weights = Weights(problem.parameters, problem.precision)
        self._generators = {name: i for i, name in enumerate(problem.generators)}
        self._known: dict[object, int] = {}
        self.steps: list[Step] = []

    def _sum(self, combinations: list[Combination]) -> Combination:
        total: dict[int, Weight] = {}
        for combination in combinations:
            for step, weight in combination:
                total[step] = self._weights.add(total[step], weight) if step in total else weight
        return tuple((step, total[step]) for step in sorted(total) if total[step] != 0)

    def _scaled(self, factor: Weight, x: Combination) -> Combination:
        return tuple((i, self._weights.times(factor, weight)) for i, weight in x if factor != 0)

    def _step(self, operation: str, operands: list[Combination]) -> Combination:
        terms = self._weights.terms
        key = (operation, *(tuple((i, *terms(w).items()) for i, w in x) for x in operands))
        if key not in self._known:
            self._known[key] = len(self._generators) + len(self.steps)
            self.steps.append(Step(operation, tuple(operands)))
        return ((self._known[key], Fraction(1)),)

    def _log(self, exponents: list[Combination]) -> Combination:
        merged: list[Combination] = []
        for x in exponents:
            # Multiples of one element commute.
            if merged and len(x) == len(merged[-1]) == 1 and x[0][0] == merged[-1][0][0]:
                x = self._sum([merged.pop(), x])
            merged += [x] if x else []
        return self._step("log", merged) if len(merged) > 1 else self._sum(merged)

    def visit(self, node: Node, operands: list[Any]) -> Any:
        if is_scalar(node):
            return self._weights.value(node)
        match node.operation:
            case "generator":
                return ((self._generators[node.label], Fraction(1)),)
            case "sum":
                return self._sum(operands)
            case "negative":
                return self._scaled(Fraction(-1), operands[0])
            case "bracket":
                return self._step("bracket", operands)
            case "exp":
                return operands
            case "log":
                return self._log(operands[0])
            case "power" if abs(operands[1]) == 1:
                return [self._scaled(operands[1], x) for x in operands[0][:: int(operands[1])]]
            case "power":
                return [self._scaled(operands[1], self._log(operands[0]))]
            case "product" if node.kind is Kind.GROUP:
                return [x for factor in operands for x in factor]
        x = operands.pop([operand.kind for operand in node.operands].index(Kind.LIE))
        return self._scaled(reduce(self._weights.times, operands), x)


def compile_problem(problem: Problem) -> Program:
    compiler = _Compiler(problem)
    result = fold(problem.tree, compiler.visit, is_scalar)
    return Program(len(problem.generators), tuple(compiler.steps), result, problem.zassenhaus)

"""Which numbers in a method are rounded, and how far off they may be."""

import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction

from ..expressions import rules
from ..expressions.printing import text_of
from ..expressions.tree import Node, find, fold, is_scalar

_FEWEST_DIGITS = 6
_SIMPLEST_DENOMINATOR = 2**16


def uncertainty(number: Node) -> Fraction:
    """Zero for an integer, a short decimal such as 0.5, and a binary fraction such as 0.00390625.

    Otherwise a few units of the last place, and more for more digits: long weights come out of
    solvers, and their last two digits are often wrong.
    """
    assert number.rational is not None
    _, digits, exponent = Decimal(number.label).as_tuple()
    short = len("".join(map(str, digits)).rstrip("0")) < _FEWEST_DIGITS
    if short or _SIMPLEST_DENOMINATOR % number.rational.denominator == 0:
        return Fraction(0)
    units = math.ceil(10 ** (min(len(digits), 20) / 5 - 1))
    return units * Fraction(10) ** int(exponent)


def has_short_decimals(tree: Node) -> bool:
    """Such as 1.3512: taken as exact, though it may well have been cut."""
    numbers = (x for x in find(tree, "number") if x.rational and not uncertainty(x))
    return any(re.search(r"\.\d{2,}[1-9]", x.label) for x in numbers)


def _is_rounded_constant(node: Node) -> bool:
    return is_scalar(node) and node.irrational and not node.degree


def _decimal_moves(tree: Node) -> Iterator[tuple[str, Node]]:
    for label, number in {node.label: node for node in find(tree, "number")}.items():
        if shift := uncertainty(number):
            yield label, rules.total([number, rules.fraction(shift)])


def _constant_moves(tree: Node, precision: int) -> Iterator[tuple[str, Node]]:
    constants: dict[str, Node] = {}

    def collect(node: Node, _: list[None]) -> None:
        if _is_rounded_constant(node):
            constants[text_of(node)] = node

    fold(tree, collect, _is_rounded_constant)
    factor = rules.fraction(1 + Fraction(1, 10**precision))
    return ((text, rules.product([node, factor])) for text, node in constants.items())


def perturbations(tree: Node, precision: int) -> Iterator[Node]:
    """The expression with one rounded number moved by its uncertainty, for each in turn."""
    for text, moved in _decimal_moves(tree):
        yield _replaced(tree, text, moved, lambda node: node.operation == "number")
    for text, moved in _constant_moves(tree, precision):
        yield _replaced(tree, text, moved, _is_rounded_constant)


def _replaced(tree: Node, text: str, value: Node, is_candidate: Callable[[Node], bool]) -> Node:
    def visit(node: Node, operands: list[Node]) -> Node:
        if is_candidate(node):
            return value if text_of(node) == text else node
        return rules.with_operands(node, operands)

    return fold(tree, visit, is_candidate)

"""Which decimals in a method are rounded, and how far off they may be."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from ..expressions import rules
from ..expressions.tree import Node, find, fold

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


def perturbations(tree: Node) -> Iterator[Node]:
    """The expression with one rounded number moved by its uncertainty, for each in turn."""
    numbers = {node.label: node for node in find(tree, "number")}
    for label, number in numbers.items():
        if shift := uncertainty(number):
            yield _replaced(tree, label, rules.total([number, rules.fraction(shift)]))


def _replaced(tree: Node, label: str, value: Node) -> Node:
    def visit(node: Node, operands: list[Node]) -> Node:
        is_it = (node.operation, node.label) == ("number", label)
        return value if is_it else rules.with_operands(node, operands)

    return fold(tree, visit)

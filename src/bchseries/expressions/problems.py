"""What a series is the series of: an expression with its names resolved."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from .._checks import check_integer
from .._errors import BCHError, shorten
from .._names import check_generators, check_names, natural_order, with_symbols
from .._reading import read_lines
from . import rules
from .building import Expression, node_of
from .mistakes import MAX_BYTES
from .parser import parse
from .printing import quote, text_of
from .tree import Kind, Node, find

ExpressionLike: TypeAlias = str | os.PathLike[str] | Expression

DEFAULT_PRECISION = 30
_MAX_PRECISION = 2000


@dataclass(frozen=True, eq=False)
class Problem:
    tree: Node  # a Lie element; for Zassenhaus, the sum in the exponential
    generators: tuple[str, ...]
    parameters: tuple[str, ...] = ()
    precision: int = DEFAULT_PRECISION
    zassenhaus: bool = False

    @property
    def exact(self) -> bool:
        return not self.tree.irrational

    @property
    def is_infinite(self) -> bool:
        """Whether it may be a series, where otherwise it is a Lie polynomial."""
        return self.zassenhaus or any(x.kind is Kind.LIE for x in find(self.tree, "log"))

    def describe(self) -> str:
        text = quote(self.tree, 60)
        return f"the Zassenhaus formula for exp({text})" if self.zassenhaus else text

    def as_json(self) -> dict[str, object]:
        return {
            "series": "zassenhaus" if self.zassenhaus else "expression",
            "expression": text_of(self.tree),
            "generators": self.generators,
            "parameters": self.parameters,
            "precision": None if self.exact else self.precision,
        }


def problem_from_json(data: Mapping[str, Any]) -> Problem:
    generators = check_generators(data["generators"])
    parameters = check_names(data["parameters"], "parameters")
    tree = parse(data["expression"], set(parameters), set(generators), as_typed=False)
    precision = data["precision"] or DEFAULT_PRECISION
    return Problem(tree, generators, parameters, precision, data["series"] == "zassenhaus")


def read_expression(
    given: object, generators: Iterable[str] | None, parameters: Iterable[str] | None
) -> Node:
    """A Lie element from text, a file or an Expression. A product means its logarithm."""
    if isinstance(given, str | os.PathLike):
        place = "" if isinstance(given, str) else f"{os.fspath(given)}, "
        if not isinstance(given, str):
            given = "\n".join(read_lines(os.fspath(given), 4 * MAX_BYTES))
        try:
            tree = parse(given, set(parameters or ()), set(generators or ()))
        except BCHError as error:
            raise BCHError(f"{place}{error}") from None
    elif isinstance(given, Expression | list):
        tree = node_of(given)
    else:
        raise TypeError(
            f"an expression is text, a Path or an Expression, not {type(given).__name__}"
        )
    if tree.kind is Kind.SCALAR:
        raise BCHError(f"{quote(tree)} is a number, not a Lie element: it has no generator")
    return rules.call("log", tree) if tree.kind is Kind.GROUP else tree


def _names_in(tree: Node, operation: str, declared: tuple[str, ...] | None) -> tuple[str, ...]:
    labels = [node.label for node in find(tree, operation)]
    names = natural_order(labels) if declared is None else declared
    if unknown := natural_order(set(labels) - set(names)):
        listed = shorten(", ".join(names))
        raise BCHError(
            f"{unknown[0]} is in the expression, but not among the {operation}s {listed}"
        )
    return with_symbols(names, labels)


def make_problem(
    expression: object = None,
    generators: Iterable[str] | None = None,
    parameters: Iterable[str] | None = None,
    precision: int = DEFAULT_PRECISION,
) -> Problem:
    """Without an expression, the product of the exponentials of the generators."""
    names = None if generators is None else check_generators(generators)
    symbols = check_names(() if parameters is None else parameters, "parameters") or None
    for symbol in symbols or ():
        rules.parameter(symbol)
    if check_integer(precision, "precision") > _MAX_PRECISION:
        raise BCHError(f"precision is at most {_MAX_PRECISION} digits")
    if expression is None:
        factors = [rules.call("exp", rules.generator(name)) for name in names or "AB"]
        expression = Expression(rules.product(factors))
    tree = read_expression(expression, names, symbols)
    names, symbols = _names_in(tree, "generator", names), _names_in(tree, "parameter", symbols)
    if both := set(map(rules.check_free, names)) & set(symbols):
        raise BCHError(f"{min(both)} is both a generator and a parameter")
    for name in set(rules.SPELT) & {*names, *symbols}:
        if rules.SPELT[name] in find(tree, "imaginary"):
            raise BCHError(
                f"{name} is a name here, but a weight was read with {name} as the imaginary unit: "
                "give parameters= to product or composition too, or write that unit as 1j"
            )
    return Problem(tree, names, symbols, int(precision))


def zassenhaus_problem(generators: Iterable[str]) -> Problem:
    names = check_generators(generators)
    return Problem(rules.total([rules.generator(name) for name in names]), names, zassenhaus=True)

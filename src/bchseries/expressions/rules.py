"""Build nodes, and refuse with a reason what is not a number, a Lie element or a group element."""

import math
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from flint import fmpz

from .._errors import BCHError
from .._integers import integer_text
from .printing import quote
from .tree import Kind, Node, is_scalar

MAX_DIGITS = 10_000
MAX_BITS = math.ceil(MAX_DIGITS * math.log2(10))
TOO_LARGE = f"a number in an expression has at most {MAX_DIGITS:,} digits"
_MAX_NODES = 2_000_000
_MAX_DEGREE = 1000

FUNCTIONS = ("exp", "log", "sqrt", "cbrt", "sin", "cos")
RESERVED = (*FUNCTIONS, "ln", "pi", "π")
_ROOTS = {"sqrt": 2, "cbrt": 3}

IMAGINARY = Node("imaginary", Kind.SCALAR, label="1j")
# The same, where text spelt it i or as in 2j. A declaration that comes later may clash with these.
SPELT = {name: Node("imaginary", Kind.SCALAR, label="1j") for name in "ij"}
PI = Node("pi", Kind.SCALAR, label="pi", irrational=True)


class KindError(BCHError):
    """Operands that do not go together, often because a parameter was not declared."""

    def __init__(self, reason: str, operands: Sequence[Node]) -> None:
        names = [x.operands[0] if x.operation in ("negative", "power") else x for x in operands]
        names += [part for x in names if x.operation in ("product", "sum") for part in x.operands]
        suspects = [x.label for x in names if x.operation == "generator"]
        name = min(suspects, key=lambda name: (name != "I", name[0].isupper()), default=None)
        if name == "I":
            reason += ". The imaginary unit is i"
        elif name:
            reason += (
                f". If {name} is a number, declare it: parameters=[{name!r}] or --parameters {name}"
            )
        super().__init__(reason)


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _bounded(value: Fraction) -> Fraction:
    if _bits(value) > MAX_BITS:
        raise BCHError(TOO_LARGE)
    return value


def _node(
    operation: str,
    kind: Kind,
    operands: Sequence[Node],
    rational: Fraction | None = None,
    *,
    rounded: bool = False,
    degree: int = 0,
) -> Node:
    size = 1 + sum(x.size for x in operands)
    if size > _MAX_NODES:
        raise BCHError(f"an expression has at most {_MAX_NODES:,} parts")
    if degree > _MAX_DEGREE:
        raise BCHError(f"a weight has at most degree {_MAX_DEGREE} in the parameters")
    irrational = rational is None and (rounded or any(x.irrational for x in operands))
    return Node(operation, kind, tuple(operands), "", size, rational, irrational, degree)


def _rationals(operands: Sequence[Node]) -> list[Fraction]:
    """Their values if all have one, or else nothing."""
    values = [x.rational for x in operands if x.rational is not None]
    return values if len(values) == len(operands) else []


def number(text: str) -> Node:
    """An unsigned integer or decimal, which stands for the exact value of its digits."""
    try:
        value = Decimal(text)
    except InvalidOperation:
        raise BCHError(TOO_LARGE) from None
    if len(text) > MAX_DIGITS + 10 or abs(value.adjusted()) > MAX_DIGITS:
        raise BCHError(TOO_LARGE)
    return Node("number", Kind.SCALAR, label=text, rational=_bounded(Fraction(value)))


def fraction(value: Fraction) -> Node:
    node = number(integer_text(abs(_bounded(value).numerator)))
    if value.denominator > 1:
        node = product([node, reciprocal(number(integer_text(value.denominator)))])
    return negative(node) if value < 0 else node


def check_free(name: str) -> str:
    if name in RESERVED:
        raise BCHError(f"{name} is a function or a constant, so it cannot be a name")
    return name


def generator(name: str) -> Node:
    return Node("generator", Kind.LIE, label=check_free(name))


def parameter(name: str) -> Node:
    if name == "I":
        raise BCHError("I stands for the imaginary unit in results, so it cannot be a parameter")
    return Node("parameter", Kind.SCALAR, label=check_free(name), degree=1)


def total(terms: Sequence[Node]) -> Node:
    if all(map(is_scalar, terms)):
        value = None
        for rational in _rationals(terms):
            value = _bounded(rational + (value or 0))
        return _node("sum", Kind.SCALAR, terms, value, degree=max(x.degree for x in terms))
    terms = [x for x in terms if x.rational != 0]  # Python's sum() starts from 0
    if len(terms) == 1:
        return terms[0]
    for term in terms:
        if term.kind is Kind.GROUP:
            raise BCHError(
                f"a sum with the exponential {quote(term)} is not a product of exponentials, "
                "and in general neither it nor its logarithm is a Lie element"
            )
        if is_scalar(term):
            raise KindError(f"the number {quote(term)} cannot be added to a Lie element", terms)
    return _node("sum", Kind.LIE, terms)


def negative(x: Node) -> Node:
    if x.kind is Kind.GROUP:
        raise BCHError(
            f"the negative of {quote(x)} is not a product of exponentials; "
            "the inverse is the power -1"
        )
    value = None if x.rational is None else -x.rational
    return _node("negative", x.kind, [x], value, degree=x.degree)


def reciprocal(x: Node) -> Node:
    if x.kind is Kind.GROUP:
        raise BCHError(f"division by {quote(x)} has no side: multiply by its power -1")
    if x.kind is Kind.LIE:
        raise KindError(f"cannot divide by the Lie element {quote(x)}", [x])
    if x.degree:
        raise BCHError(f"cannot divide by {quote(x)}: weights are polynomials in the parameters")
    if x.rational == 0:
        raise BCHError("division by zero")
    return _node("reciprocal", x.kind, [x], None if x.rational is None else 1 / x.rational)


def product(factors: Sequence[Node]) -> Node:
    scalars, lie, group = ([x for x in factors if x.kind is kind] for kind in Kind)
    if len(factors) == 1:
        return factors[0]
    if len(lie) > 1:
        left, right = quote(lie[0]), quote(lie[1])
        raise KindError(
            f"the product of {left} and {right} is not a Lie element; "
            f"their commutator is [{left},{right}]",
            lie,
        )
    if group:
        others = [x for x in lie + scalars if x.rational != 1]  # math.prod() starts from 1
        if others:
            raise BCHError(
                f"with the factor {quote(others[0])} this is not a product of exponentials, "
                "and in general not a Lie element; "
                "a weight goes inside, as in exp(A/2) or e^(2A)"
            )
        return _node("product", Kind.GROUP, group)
    if lie:
        return _node("product", Kind.LIE, factors)
    value = None
    for factor in _rationals(factors):
        value = _bounded(factor if value is None else factor * value)
    return _node("product", Kind.SCALAR, factors, value, degree=sum(x.degree for x in factors))


def _rational_power(base: Fraction, exponent: Fraction) -> Fraction | None:
    if base == 0 and exponent < 0:
        raise BCHError("division by zero")
    if (_bits(base) - 1) * abs(exponent) > MAX_BITS:
        raise BCHError(TOO_LARGE)
    if (index := exponent.denominator) > 1:
        if base < 0 or index > MAX_BITS:
            return None
        root = Fraction(*(int(fmpz(part).root(index)) for part in base.as_integer_ratio()))
        if root**index != base:
            return None
        base = root
    return _bounded(base**exponent.numerator)


def power(base: Node, exponent: Node) -> Node:
    operands = [base, exponent]
    if not is_scalar(exponent):
        reason = f"only e can be raised to the power {quote(exponent)}"
        if len(base.label) > 1 and base.label.endswith("e"):
            raise BCHError(f"{reason}; {base.label} is one name, so put a space before the e")
        raise KindError(reason, [exponent])
    if base.kind is Kind.LIE:
        raise KindError(f"a power of {quote(base)} is not a Lie element", [base])
    count = exponent.rational
    whole = count is not None and count.denominator == 1
    if base.kind is Kind.GROUP:
        if not whole:
            raise BCHError(
                f"a product of exponentials takes integer powers, not {quote(exponent)}; "
                "for others write exp(p*log(...))"
            )
        return _node("power", Kind.GROUP, operands)
    if exponent.degree or (base.degree and not (count is not None and whole and count >= 0)):
        hint = "; e is a parameter here, so write exp(...)" * (base.label == "e")
        raise BCHError(f"weights are polynomials in the parameters, which this power is not{hint}")
    value = _rational_power(*values) if (values := _rationals(operands)) else None
    degree = base.degree * int(count or 0)
    if base.degree and not degree:
        return number("1")
    return _node("power", Kind.SCALAR, operands, value, rounded=not whole, degree=degree)


def bracket(left: Node, right: Node) -> Node:
    for x in (left, right):
        if x.kind is not Kind.LIE:
            raise BCHError(f"a commutator takes Lie elements, and {quote(x)} is {x.kind.value}")
    return _node("bracket", Kind.LIE, [left, right])


def call(function: str, x: Node) -> Node:
    if (function, x.kind) == ("exp", Kind.LIE):
        return _node(function, Kind.GROUP, [x])
    if (function, x.kind) == ("log", Kind.GROUP):
        return _node(function, Kind.LIE, [x])
    if not is_scalar(x):
        takes = {"exp": Kind.LIE, "log": Kind.GROUP}.get(function, Kind.SCALAR)
        raise BCHError(f"{function} takes {takes.value}, and {quote(x)} is {x.kind.value}")
    if x.degree:
        raise BCHError(f"weights are polynomials in the parameters, which {function}(...) is not")
    value = None
    if function in _ROOTS and x.rational is not None:
        value = _rational_power(x.rational, Fraction(1, _ROOTS[function]))
    elif x.rational == (function == "log"):
        value = Fraction(function in ("exp", "cos"))
    return _node(function, Kind.SCALAR, [x], value, rounded=True)


def with_operands(node: Node, operands: Sequence[Node]) -> Node:
    """The same operation on other operands."""
    match node.operation:
        case "sum":
            return total(operands)
        case "product":
            return product(operands)
        case "negative":
            return negative(*operands)
        case "reciprocal":
            return reciprocal(*operands)
        case "power":
            return power(*operands)
        case "bracket":
            return bracket(*operands)
    return call(node.operation, *operands) if operands else node


EULER = call("exp", number("1"))

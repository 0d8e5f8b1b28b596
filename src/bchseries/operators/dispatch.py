"""Choose the algebra for some operands, without importing any library that is not in use."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from .._errors import BCHError
from .algebra import Algebra, Bracket

# The module and the name of a type, and of its algebra. Operands must all match the same row.
_FAMILIES = (
    ("numpy", "ndarray", "arrays.NumPyAlgebra"),
    ("builtins", "list", "arrays.NumPyAlgebra"),
    ("builtins", "tuple", "arrays.NumPyAlgebra"),
    ("scipy.sparse", "sparray", "arrays.SparseAlgebra"),
    ("scipy.sparse", "spmatrix", "arrays.SparseAlgebra"),
    ("jax", "Array", "arrays.JaxAlgebra"),
    ("sympy", "MatrixBase", "symbolic.SymPyAlgebra"),
    ("sympy", "Expr", "symbolic.SymPyAlgebra"),
    ("qutip", "Qobj", "quantum.QuTiPAlgebra"),
    ("qiskit.quantum_info", "SparsePauliOp", "quantum.PauliAlgebra"),
    ("openfermion", "QubitOperator", "quantum.OpenFermionAlgebra"),
    ("openfermion", "FermionOperator", "quantum.OpenFermionAlgebra"),
    ("openfermion", "BosonOperator", "quantum.OpenFermionAlgebra"),
)


class MixedTypesError(BCHError, TypeError):
    pass


def _family(x: Any) -> tuple[str, str, str] | type:
    for family in _FAMILIES:
        if isinstance(x, getattr(sys.modules.get(family[0]), family[1], ())):
            return family
    return type(x)


def _is_operand(x: Any) -> bool:
    """And so no row or entry of a matrix that is given as a list."""
    family = _family(x)
    is_operator = isinstance(family, tuple) and family[2].startswith("quantum")
    return is_operator or len(getattr(x, "shape", ())) > 1


def algebra_of(operands: Sequence[Any], bracket: Bracket | None) -> Algebra:
    if not operands:
        raise BCHError("there are no operands: give at least one, as in evaluate(X, Y, degree=5)")
    if bracket is not None and not callable(bracket):
        raise TypeError(f"bracket must be a function of two operands, not {type(bracket).__name__}")
    if (
        len(operands) == 1
        and isinstance(operands[0], list | tuple)
        and any(map(_is_operand, operands[0]))
    ):
        raise BCHError("this is a list of operands: pass them one by one, as evaluate(*operands)")
    family = _family(operands[0])
    for i, x in enumerate(operands, 1):
        if _family(x) != family:
            hint = "; the degree is given as degree=" * isinstance(x, int)
            raise MixedTypesError(
                f"operands must have one type: operand {i} is {type(x).__name__}, "
                f"and operand 1 is {type(operands[0]).__name__}{hint}"
            )
    if isinstance(family, tuple):
        module, name = family[2].split(".")
        algebra: Algebra = getattr(import_module(f".{module}", __package__), name)(
            operands, bracket
        )
        return algebra
    if bracket is None and not hasattr(family, "__matmul__"):
        raise TypeError(f"no commutator is known for {family.__name__}: give bracket=")
    return Algebra(operands, bracket)

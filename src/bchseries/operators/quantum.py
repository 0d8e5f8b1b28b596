"""QuTiP, Qiskit and OpenFermion operators.

Each of these libraries drops small terms by default, which would silently cut the series off:
QuTiP below 1e-14 in sparse sums and products, Qiskit below 1e-8 in `simplify`, and OpenFermion
below 1e-8 in every sum. The classes here drop only what is exactly zero.
"""

import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._errors import BCHError
from .algebra import Algebra, Combination, inexact


def _norm(coefficients: Iterable[Any]) -> float | None:
    try:
        return math.hypot(*(abs(complex(c)) for c in coefficients))
    except TypeError:  # symbolic
        return None


class QuTiPAlgebra(Algebra):
    def prepare(self, operands: Sequence[Any]) -> list[Any]:
        for i, x in enumerate(operands, 1):
            if x.dims != self.first.dims:
                raise BCHError(
                    f"operand {i} has the dims {x.dims}, and operand 1 has {self.first.dims}"
                )
        return list(operands)

    @contextmanager
    def _keeping_small_entries(self) -> Iterator[None]:
        # qutip.CoreOptions would do this too, but takes milliseconds to enter.
        settings = sys.modules["qutip"].settings.core
        before, settings["auto_tidyup"] = settings["auto_tidyup"], False
        try:
            yield
        finally:
            settings["auto_tidyup"] = before

    def norm(self, x: Any) -> float | None:
        if type(x.data).__name__ == "Dense":
            return float(np.linalg.norm(x.full()))
        return float(np.linalg.norm(x.to("csr").data.as_scipy().data))

    def commutator(self, x: Any, y: Any) -> Any:
        with self._keeping_small_entries():
            return x @ y - y @ x

    def scale(self, scalar: Any, x: Any) -> Any:
        return x * inexact(scalar)

    def combine(self, terms: Combination) -> Any:
        with self._keeping_small_entries():
            return super().combine(terms)


class PauliAlgebra(Algebra):
    """Qiskit's SparsePauliOp."""

    def prepare(self, operands: Sequence[Any]) -> list[Any]:
        return [x.simplify(atol=0, rtol=0) for x in operands]

    def shape(self, x: Any) -> tuple[Any, ...] | None:
        return 2**x.num_qubits, 2**x.num_qubits

    def norm(self, x: Any) -> float | None:
        return _norm(x.coeffs)

    def commutator(self, x: Any, y: Any) -> Any:
        # Only strings that anticommute contribute. Subtracting two products would leave the others
        # as rounding errors, and those would multiply.
        left, right = np.hstack([x.paulis.x, x.paulis.z]), np.hstack([y.paulis.z, y.paulis.x])
        i, j = np.nonzero(left.astype(np.float32) @ right.T.astype(np.float32) % 2)
        if not len(i):
            return self.zero()
        strings = x.paulis[i].dot(y.paulis[j])
        return type(x)(strings, 2 * x.coeffs[i] * y.coeffs[j]).simplify(atol=0, rtol=0)

    def combine(self, terms: Combination) -> Any:
        scaled = [x * inexact(scalar) for scalar, x in terms]
        return type(self.first).sum(scaled).simplify(atol=0, rtol=0)


class OpenFermionAlgebra(Algebra):
    """QubitOperator, and FermionOperator in normal order.

    The library does the algebra of single terms, whose coefficients are never small.
    """

    def prepare(self, operands: Sequence[Any]) -> list[Any]:
        self._commutators: dict[tuple[Any, Any], dict[Any, Any]] = {}
        return [
            self._collect((c, self._ordered(self._unit(term)).terms) for term, c in x.terms.items())
            for x in operands
        ]

    def _unit(self, term: Any) -> Any:
        return self._collect([(1, {term: 1})])

    def _ordered(self, x: Any) -> Any:
        library = sys.modules["openfermion"]
        return x if isinstance(x, library.QubitOperator) else library.normal_ordered(x)

    def _collect(self, parts: Iterable[tuple[Any, dict[Any, Any]]]) -> Any:
        total: dict[Any, Any] = {}
        for scalar, terms in parts:
            for term, coefficient in terms.items():
                total[term] = total.get(term, 0) + scalar * coefficient
        result = type(self.first)()
        result.terms = {term: c for term, c in total.items() if c != 0}
        return result

    def _term_commutator(self, s: Any, t: Any) -> dict[Any, Any]:
        if (s, t) not in self._commutators:
            x, y = self._unit(s), self._unit(t)
            self._commutators[s, t] = self._ordered(x * y - y * x).terms
        return self._commutators[s, t]

    def norm(self, x: Any) -> float | None:
        return _norm(x.terms.values())

    def commutator(self, x: Any, y: Any) -> Any:
        pairs = ((s, a, t, b) for s, a in x.terms.items() for t, b in y.terms.items())
        return self._collect((a * b, self._term_commutator(s, t)) for s, a, t, b in pairs)

    def combine(self, terms: Combination) -> Any:
        return self._collect((inexact(scalar), x.terms) for scalar, x in terms)

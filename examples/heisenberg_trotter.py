"""The error of one Trotter step for a Heisenberg chain: predicted by the series, and measured."""

import sys
from functools import reduce

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.linalg import expm

import bchseries as bch

SPINS = 6
PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
W = 1 / (2 - 2 ** (1 / 3))
METHODS = {
    "Lie-Trotter": [("A", 1), ("B", 1)],
    "Strang": [("A", 0.5), ("B", 1), ("A", 0.5)],
    "Forest-Ruth": list(
        zip("ABABABA", [W / 2, W, (1 - W) / 2, 1 - 2 * W, (1 - W) / 2, W, W / 2], strict=True)
    ),
}


def bonds(first: int) -> NDArray[np.complex128]:
    """XX + YY + ZZ on every other bond. These commute, so a quantum circuit does them exactly."""
    coupling = sum(np.kron(pauli, pauli) for pauli in PAULIS)
    terms = (
        [np.eye(2**i), coupling, np.eye(2 ** (SPINS - i - 2))] for i in range(first, SPINS - 1, 2)
    )
    return np.sum([reduce(np.kron, factors) for factors in terms], axis=0)


def main(path: str = "heisenberg_trotter.png") -> None:
    generators = {"A": -1j * bonds(0), "B": -1j * bonds(1)}
    steps = np.geomspace(0.003, 0.5, 12)
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for name, factors in METHODS.items():
        report = bch.analyze_splitting(bch.product(factors))
        constant = np.linalg.norm(report.leading_error.evaluate(generators), 2)
        predicted = constant * steps ** (report.order + 1)

        measured = []
        for t in steps:
            step = reduce(np.matmul, [expm(t * weight * generators[x]) for x, weight in factors])
            measured.append(np.linalg.norm(step - expm(t * sum(generators.values())), 2))
        print(
            f"{name}: order {report.order}, measured/predicted = {measured[0] / predicted[0]:.2f}"
        )

        (line,) = axes.loglog(steps, predicted, label=f"{name}, order {report.order}")
        axes.loglog(steps, measured, "o", color=line.get_color())
    axes.set(xlabel="time step", ylabel="error of one step (spectral norm)")
    axes.set_title(f"{SPINS} spins: predicted (lines) and measured (dots)")
    axes.legend()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])

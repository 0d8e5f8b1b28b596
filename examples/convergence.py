"""How the truncated series approaches logm(expm(X) @ expm(Y)), for operands of several sizes."""

import sys
from itertools import accumulate

import numpy as np
from matplotlib.figure import Figure
from scipy.linalg import expm, logm

import bchseries as bch

DEGREE = 40
# A rotation and a shear, each of norm 1.
ROTATION, SHEAR = np.array([[0.0, -1], [1, 0]]), np.array([[0.0, 1], [0, 0]])


def main(path: str = "convergence.png") -> None:
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for norm in (0.25, 0.75, 1.5, 2, 2.75):
        x, y = norm * ROTATION, -norm * SHEAR
        truth = logm(expm(x) @ expm(y))
        sums = accumulate(bch.evaluate_terms(x, y, degree=DEGREE))
        errors = [np.linalg.norm(partial - truth, 2) for partial in sums]
        print(f"|X| + |Y| = {2 * norm}: error {errors[-1]:.0e} at degree {DEGREE}")
        axes.semilogy(range(1, DEGREE + 1), errors, ".-", label=f"‖X‖ + ‖Y‖ = {2 * norm:g}")
    axes.set(xlabel="degree", ylabel="distance from logm(expm(X) @ expm(Y))")
    figure.legend(loc="outside right center", fontsize="small")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The series on 32×32 matrices."""

from argparse import Namespace
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import numpy as np

import bchseries as bch

from harness import Peer, Trial, ratio, seconds, side_by_side, table, timed


def hall_sum(x: Any, y: Any, degree: int) -> Trial:
    """One bracket for each element of the Hall basis, from a table made beforehand."""
    series = bch.lie_series(degree, basis="hall")
    places = {element: i for i, element in enumerate(series.elements())}
    rows = [
        ([places[f] for f in z.factors], c) for z, c in zip(places, series.to_numpy(), strict=True)
    ]

    def total() -> Any:
        values, result = [x, y], x + y
        for (i, j), coefficient in rows[2:]:
            values.append(values[i] @ values[j] - values[j] @ values[i])
            result += coefficient * values[-1]
        return result

    np.testing.assert_allclose(total(), bch.evaluate(x, y, degree=degree), atol=1e-13)
    return timed(total)


def run(_peer: Peer, _options: Namespace) -> None:
    xs, ys = np.random.default_rng(0).standard_normal((2, 1000, 32, 32)) / 40
    x, y = xs[0], ys[0]
    row = table("Evaluation", "degree", "bchseries", "beside", "its time", "speed-up")
    if find_spec("openfermion"):
        from openfermion import bch_expand

        own, other = side_by_side(
            timed(bch.evaluate, x, y, degree=12), timed(bch_expand, x, y, order=12)
        )
        name = f"`bch_expand` of OpenFermion {version('openfermion')}"
        row(12, seconds(own), name, seconds(other), ratio(other, own, at_least=1000))
    own, other = side_by_side(timed(bch.evaluate, x, y, degree=15), hall_sum(x, y, 15))
    row(
        15, seconds(own), "a sum over the Hall basis", seconds(other), ratio(other, own, at_least=5)
    )
    row(50, seconds(*side_by_side(timed(bch.evaluate, x, y, degree=50))), "–", "–", "–")
    xs, ys = xs[:, :3, :3].copy(), ys[:, :3, :3].copy()
    own, other = side_by_side(
        timed(bch.evaluate, xs, ys, degree=12),
        timed(lambda: [bch.evaluate(a, b, degree=12) for a, b in zip(xs, ys, strict=True)]),
    )
    row(
        "12, a batch of 1,000 3×3 pairs",
        seconds(own),
        "a loop over the batch",
        seconds(other),
        ratio(other, own),
    )

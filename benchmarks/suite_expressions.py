"""Other products of exponentials, and the analysis of splitting methods."""

import random
from argparse import Namespace

import bchseries as bch

from harness import THREADS, Peer, ratio, seconds, side_by_side, table, timed

CASES = [
    ("log(exp(1/2*A)*exp(B)*exp(1/2*A))", 21, 30),
    ("log(exp(A)*exp(B)*exp(C))", 14, 8),
    ("log(exp(1/6*B)*exp(1/2*A)*exp(2/3*B+1/72*[B,[A,B]])*exp(1/2*A)*exp(1/6*B))", 19, 5),
]
WIDE = "log(exp(1/7*A)*exp(3/11*B)*exp(6/7*A)*exp(8/11*B))"


def fifteen_stages() -> bch.Expression:
    """Symmetric and consistent, with 16-digit weights. The time does not depend on their values."""
    source = random.Random(15)
    outer = [round(source.uniform(-1, 1), 16) for _ in range(7)]
    return bch.composition([*outer, 1 - 2 * sum(outer), *reversed(outer)])


def run(peer: Peer, _options: Namespace) -> None:
    bch.analyze_splitting("exp(A) exp(B)").errors.verify()  # imports
    row = table("Beside `bch`", "expression", "degree", "bchseries", "`bch`", "speed-up")
    for text, n, target in CASES:
        own, other = side_by_side(
            timed(bch.lie_series, n, text, threads=THREADS),
            peer.reported(f"N={n}", f"expression={text}"),
        )
        row(f"`{text}`", n, seconds(own), seconds(other), ratio(other, own, at_least=target))

    row = table("On their own", "work", "degree", "time")
    names = [f"x{i}" for i in range(50)]
    symbolic = "exp(a*A) exp(b*B) exp(c*A) exp(d*B) exp(f*A) exp(g*B)"
    for title, n, work in [
        (f"`{WIDE}`, certified", 20, lambda n: bch.lie_series(n, WIDE).verify()),
        ("Zassenhaus, certified", 20, lambda n: bch.zassenhaus(n).verify()),
        (
            "analysis of 15 stages with 16-digit weights",
            9,
            lambda n: bch.analyze_splitting(fifteen_stages(), degree=n),
        ),
        ("50 generators", 3, lambda n: bch.lie_series(n, generators=names)),
        (
            "6 exponentials with 6 parameters",
            8,
            lambda n: bch.lie_series(n, symbolic, parameters="abcdfg"),
        ),
        ("`exp(i*A) exp(i*B)`", 14, lambda n: bch.lie_series(n, "exp(i*A) exp(i*B)")),
    ]:
        row(title, n, seconds(*side_by_side(timed(work, n))))

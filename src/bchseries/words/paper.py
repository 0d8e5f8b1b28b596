"""Algorithm 1 of Hofstätter (arXiv:2212.01290), line by line, in the paper's notation.

C[k][l] = d coeff(v(l), Y^k), where Y = e^A e^B - 1 and v(l) is the last l letters of the word.
It takes O(n^2 max(q)) operations on n^2 integers. This is the twin of the native kernels.
"""

# ruff: noqa: E741

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import factorial
from operator import floordiv

from .denominators import denominator


def algorithm_1(
    blocks: Sequence[int], a_first: bool = True, divide: Callable[[int, int], int] = floordiv
) -> Fraction:
    """The coefficient of A^q1 B^q2 ... or B^q1 A^q2 ... No call of `divide` has a remainder."""
    q, m = [0, *blocks], len(blocks)  # the paper counts from one
    n = sum(q)  # line 1
    d = denominator(n)  # 2
    C = [[0] * (n + 1) for _ in range(n + 1)]  # 3
    a_current = a_first  # 4
    if m % 2 == 0:  # 5
        a_current = not a_first  # 6
    l = 0  # 8
    for i in range(m, 0, -1):  # 9
        for r in range(1, q[i] + 1):  # 10
            l += 1  # 11
            h = 0  # 12
            if i == m:  # 13
                h = divide(d, factorial(l))  # 14
            elif a_current and i == m - 1:  # 15
                h = divide(d, factorial(r) * factorial(q[m]))  # 16
            C[1][l] = h  # 18
            for k in range(2, l):  # 19
                h = 0  # 20
                for j in range(1, r + 1):  # 21
                    if l > j and C[k - 1][l - j] != 0:  # 22
                        h += divide(C[k - 1][l - j], factorial(j))  # 23
                if a_current and i <= m - 1:  # 26
                    for j in range(1, q[i + 1] + 1):  # 27
                        if l > r + j and C[k - 1][l - r - j] != 0:  # 28
                            h += divide(C[k - 1][l - r - j], factorial(r) * factorial(j))  # 29
                C[k][l] = h  # 33
            C[l][l] = d  # 35
        a_current = not a_current  # 37
    return Fraction(sum((-1) ** (k + 1) * divide(C[k][n], k) for k in range(1, n + 1)), d)  # 39

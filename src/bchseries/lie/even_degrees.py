"""The even degrees of log(e^A e^B) in the Lyndon basis, from the odd ones.

H_even = tanh(ad_A / 2) H_odd. For a Lyndon word w other than A, ad_A P_w = P_Aw, and Aw has the
same key as w. So an even component is a short sum of odd ones, with no elimination.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from math import factorial

import numpy as np
from flint import fmpq

from .. import _native
from .._integers import limbs_for
from ..words.denominators import denominator
from .components import Component, MemoryComponent, packed
from .contents import Content, component_dimension
from .solver import trimmed


@cache
def _tanh_coefficient(power: int) -> Fraction:
    """Of x^power in tanh(x/2), for an odd power."""
    bernoulli = fmpq.bernoulli(power + 1)
    return Fraction(
        2 * (2 ** (power + 1) - 1) * int(bernoulli.p), int(bernoulli.q) * factorial(power + 1)
    )


def even_component(
    content: Content, odd: Mapping[Content, Component], stop: _native.StopFlag
) -> MemoryComponent:
    (_, a), (_, b) = content
    common = denominator(a + b)
    parts = []
    for power in reversed(range(1, a + 1, 2)):
        source = odd.get(((0, a - power), (1, b)) if power < a else ((1, b),))
        if source and source.count:
            keys, numerators = source.read()
            factor = _tanh_coefficient(power) * common / source.denominator
            parts.append((factor, keys, numerators[:, 0]))
    # The sum is an integer though the factors are not. So it is taken modulo a power of two, where
    # odd denominators have inverses, and the powers of two are divided out at the end.
    shift = max(((f.denominator & -f.denominator).bit_length() - 1 for f, _, _ in parts), default=0)
    bound = sum(abs(f) * 2 ** _native.magnitude_bits(values) for f, _, values in parts)
    limbs = limbs_for(int(bound).bit_length() + shift)
    terms = [
        (scaled.numerator * pow(scaled.denominator, -1, 1 << 64 * limbs), keys, values)
        for factor, keys, values in parts
        for scaled in [factor * 2**shift]
    ]
    # Every key is that of a Lyndon word Aw, and the kernel writes one row past the last it keeps.
    room = component_dimension(((0, a - 1), (1, b))) + 1
    keys, numerators = np.empty(room, np.uint64), np.empty((room, limbs), np.uint64)
    count = _native.combine_terms(terms, shift, keys, numerators, stop)
    one = odd[((1, 1),)].monomials
    return packed(
        content, trimmed(keys, count), trimmed(numerators, count)[:, np.newaxis], common, one
    )

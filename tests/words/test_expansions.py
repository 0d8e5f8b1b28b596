from fractions import Fraction

import pytest

import bchseries as bch

from support import direct_bch, expand_terms


@pytest.mark.parametrize(("letters", "degree"), [("A", 3), ("AB", 9), ("CAB", 6), ("ABCDE", 3)])
def test_words_and_the_expanded_dynkin_form_are_the_direct_expansion(letters, degree):
    series = direct_bch(letters, degree)
    for n in range(1, degree + 1):
        expected = {word: value for word, value in series.items() if len(word) == n}
        assert bch.word_expansion(n, generators=letters) == expected
        assert len(bch.word_expansion(n, generators=letters)) == len(expected)
        assert expand_terms(bch.dynkin_form(n, generators=letters).items()) == expected


def test_long_words_are_spelled_in_order():
    expansion = bch.word_expansion(17)
    words = list(expansion)
    assert words == sorted(set(words))
    assert all(expansion[word] == bch.coefficient(word) for word in words[::997])


def test_dynkin_form_leaves_out_trivial_brackets():
    assert list(bch.dynkin_form(3)) == ["[A,[A,B]]", "[A,[B,A]]", "[B,[A,B]]", "[B,[B,A]]"]
    assert bch.dynkin_form(3)["[A, [A, B]]"] == Fraction(1, 36)


def test_lookup():
    words, brackets = bch.word_expansion(4), bch.dynkin_form(3)
    assert words["A^2 B^2"] == Fraction(1, 24)
    assert words["AAAB"] == 0
    assert "AAAB" not in words
    for mapping, key in [(words, "AB"), (words, "ABCD"), (words, 4), (brackets, "[[A,B],A]")]:
        with pytest.raises(KeyError, match="is not a"):
            mapping[key]


def test_long_names():
    expansion = bch.word_expansion(2, generators=["H1", "pot_e"])
    assert dict(expansion) == {"H1 pot_e": Fraction(1, 2), "pot_e H1": Fraction(-1, 2)}
    assert r"\frac{1}{2}\,H_{1}\,\mathrm{pot\_e}" in expansion._repr_latex_()


def test_display_is_short():
    expansion = bch.dynkin_form(16)
    assert len(repr(expansion)) < 200
    assert expansion._repr_latex_().endswith(r"+\cdots$")


@pytest.mark.parametrize("degree", [50, 10**12])
def test_refusal(degree):
    with pytest.raises(bch.BCHError, match="of memory, and the limit is"):
        bch.word_expansion(degree)

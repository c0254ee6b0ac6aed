"""Decoding from syndromes alone."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from . import _native
from ._arguments import erased_positions, whole
from ._symbols import Array, Bytes, Symbols, integers

LARGEST_ELEMENT = 2**32 - 1


def _elements(name: str, given: Bytes | Symbols) -> list[int]:
    return [whole(f"each of {name}", int(value), most=LARGEST_ELEMENT) for value in integers(given, 1)]


class SyndromeDecoder:
    """Finds errors from their syndromes, for data that is no codeword but whose syndromes were kept.

    Syndrome j of a word v is the sum of v_i h_i a_i^j over the `points` a_i and the `multipliers` h_i. With
    r `checks` it finds e errors and s erasures if 2 e + s <= r. `field` is as in a spec: an order such as
    256, or "2^16,modulus=0x1100b". Threads can share a decoder.
    """

    def __init__(
        self, field: int | str, points: Bytes | Symbols, multipliers: Bytes | Symbols, checks: int
    ) -> None:
        self._decoder = _native.SyndromeDecoder(
            str(field),
            _elements("the points", points),
            _elements("the multipliers", multipliers),
            whole("checks", checks),
        )

    @classmethod
    def _of(cls, code: _native.Code) -> SyndromeDecoder:
        decoder = cls.__new__(cls)
        decoder._decoder = _native.SyndromeDecoder.of(code)
        return decoder

    @property
    def checks(self) -> int:
        """How many syndromes a word has."""
        return self._decoder.checks

    def syndromes(self, word: Bytes | Symbols) -> list[int]:
        """The syndromes of a word that has a symbol for each point, as field elements."""
        return self._decoder.syndromes(_elements("the symbols", word))

    def decode(
        self, syndromes: Bytes | Symbols, erasures: Iterable[int] | None = None
    ) -> list[tuple[int, int]]:
        """Finds the errors that have these syndromes: those of the damaged word, minus those that were kept.

        It returns ascending positions, with the symbol to subtract at each. Every erasure is among them.
        It raises Uncorrectable if no such errors lie within the radius.
        """
        erased = erased_positions(erasures, self._decoder.points)
        return self._decoder.decode(_elements("the syndromes", syndromes), erased)

    def shared_positions(
        self, syndromes: Array | Sequence[Bytes | Symbols], erasures: Iterable[int] | None = None
    ) -> list[int] | None:
        """Guesses where the errors are, in several words that were damaged at the same positions.

        It takes a row of syndromes for each word, and returns the fewest positions, beside the erasures, that
        can hold all the errors, or None. Nothing has checked them: give them to `decode` as erasures.
        """
        rows = [_elements("the syndromes", row) for row in integers(syndromes, 2)]
        return self._decoder.shared_positions(rows, erased_positions(erasures, self._decoder.points))

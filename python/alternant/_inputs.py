"""Words, streams and batches as users hold them, in the form that the native module takes for one code."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from . import _native
from ._arguments import erased_positions
from ._symbols import BYTES, Array, Bytes, Symbols, check_integers, integers, unmasked, visible


class Inputs:
    """The conversions for one code. What a masked array hides is erased."""

    def __init__(self, code: _native.Code) -> None:
        self.code = code
        self.length, _, _, _, self.alphabet_size = code.sizes()
        self.symbol_bits = code.symbol_bits()
        self.dtype: np.dtype[Any] = np.min_scalar_type(self.alphabet_size - 1)

    def symbols(self, array: Array, erased: Array | None = None) -> Array:
        """The array in this code's type. An erased place may hold anything, and then gets a 0."""
        fits = array.dtype.kind != "i" and 256**array.itemsize <= self.alphabet_size
        if not fits and array.size and (array.min() < 0 or int(array.max()) >= self.alphabet_size):
            outside = (array < 0) | (array.astype(np.uint64) >= self.alphabet_size)
            for place in np.argwhere(outside if erased is None else outside & ~erased)[:1].tolist():
                value = array[tuple(place)]
                largest = self.alphabet_size - 1
                raise ValueError(f"symbol {place} is {value}, but the symbols run from 0 to {largest}")
            array = np.where(outside, 0, array)
        return np.require(array, self.dtype, ["C", "A"])

    def word(self, word: Bytes | Symbols, erasures: Iterable[int] | None) -> tuple[list[int], list[int]]:
        """The symbols of one word, and its erasures."""
        if isinstance(word, BYTES):
            return self.code.unpack(*self.stream(word, erasures))
        values, hidden = unmasked(word)
        symbols, erased = self._with_erasures(integers(values, 1), hidden, erasures)
        return symbols.tolist(), erased

    def _with_erasures(
        self, array: Array, hidden: Array | None, erasures: Iterable[int] | None
    ) -> tuple[Array, list[int]]:
        erased = erased_positions(erasures, len(array))
        if hidden is not None:
            erased += np.flatnonzero(hidden).tolist()
        if not erased:
            return self.symbols(array), erased
        mask = np.zeros(len(array), bool)
        mask[erased] = True
        return self.symbols(array, mask), erased

    def stream(self, stream: Bytes | Symbols, erasures: Iterable[int] | None) -> tuple[bytes, list[int]]:
        """The raw format, and its erasures. Items of one byte are that already; wider ones are symbols."""
        if isinstance(stream, bytes | bytearray):
            return bytes(stream), erased_positions(erasures, 8 * len(stream) // self.symbol_bits)
        values, hidden = unmasked(stream)
        array = np.asarray(values)
        is_raw = array.dtype.kind in "SV" or (array.dtype.kind in "iu" and array.itemsize == 1)
        if not is_raw or isinstance(values, list | tuple):
            self._check_symbol_stream(array)
            symbols, erased = self._with_erasures(array.reshape(-1), hidden, erasures)
            return symbols.astype(self.dtype.newbyteorder("<"), copy=False).tobytes(), erased
        if isinstance(values, np.ndarray) and self._looks_unpacked(array):
            raise ValueError(
                "the array holds only 0 and 1, but a stream packs its bits; "
                "give rows of bits to decode_batch, or if these are packed bytes, give them as bytes"
            )
        erased = erased_positions(erasures, 8 * array.nbytes // self.symbol_bits)
        if hidden is not None:
            erased += self._symbols_of_bytes(np.repeat(hidden.reshape(-1), array.itemsize))
        return array.tobytes(), erased

    def _check_symbol_stream(self, array: Array) -> None:
        check_integers(array)
        if array.ndim == 0:
            raise TypeError("a stream must be bytes or an array, not a single number")
        if self.symbol_bits == 1:
            raise TypeError(
                f"a binary code's stream is bits packed in bytes, not {array.dtype.name}; "
                "give rows of bits to decode_batch"
            )
        if array.ndim > 1 and array.shape[-1] != self.length:
            raise ValueError(
                f"rows of {array.shape[-1]} symbols are no words of {self.length}; use decode_batch"
            )

    def _looks_unpacked(self, array: Array) -> bool:
        """Whether these are whole words of a binary code with a bit in each byte."""
        is_words = self.symbol_bits == 1 and array.dtype.kind in "iu" and array.size % self.length == 0
        return is_words and array.size > 0 and bool(array.max() == 1 and array.min() >= 0)

    def _symbols_of_bytes(self, mask: Array) -> list[int]:
        """The positions of the symbols that lie in the bytes of a mask."""
        if self.symbol_bits == 1:
            return list(np.flatnonzero(np.repeat(mask, 8)).tolist())
        return list((np.flatnonzero(mask) // (self.symbol_bits // 8)).tolist())

    def rows(self, rows: Array | Sequence[Bytes | Symbols]) -> Array:
        """A batch as an array of two dimensions, with its symbols not yet checked."""
        has_bytes = isinstance(rows, list | tuple) and any(isinstance(row, BYTES) for row in rows)
        if has_bytes and self.symbol_bits != 8:
            raise TypeError("a row has a symbol in each element, and this code's bytes do not; join them")
        return integers(rows, 2)

    def batch(
        self, words: Array | Sequence[Bytes | Symbols], erasures: Array | None
    ) -> tuple[Array, Array | None]:
        """The symbols of a batch, and the mask of its erasures as bytes."""
        values, mask = unmasked(words)
        array = self.rows(values)
        if erasures is not None:
            wrong = ValueError(f"erasures must be a boolean mask of shape {array.shape}")
            values = visible(erasures)
            try:
                given = np.asarray(values)
            except ValueError:
                raise wrong from None
            if given.dtype != bool or given.shape != array.shape:
                raise wrong
            mask = given if mask is None else given | mask
        # As bytes, since NumPy's booleans may hold values that Rust's must not.
        marks = None if mask is None else np.ascontiguousarray(mask).view(np.uint8)
        return self.symbols(array, mask), marks

"""Codes, and the conversions between what users hold and what the native module takes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any, overload

import numpy as np

from . import _native
from ._results import Decoded, DecodedStream, Distance, Step, WordReport
from ._symbols import BYTES, Array, Bytes, Choices, Symbols, integers


def families() -> dict[str, str]:
    """Each family's name, and a line about it."""
    return dict(_native.families())


def presets() -> dict[str, str]:
    """Each preset's name, and a line about it."""
    return dict(_native.presets())


class Code:
    """An error-correcting code: a preset, a family with keys, or the path of a .toml file.

    Bytes are always the raw format, in which binary codes pack their bits, and `encode`, `decode` and
    `message` take any length of them. A list or an array is one word, with a symbol in each element.
    Threads can share a code.

    Attributes: `spec` (canonical), `family`, `n`, `k`, `interleave`, `designed_distance`,
    `alphabet_size`, `backend`, and `dtype`, the type of the arrays that it returns.
    """

    def __init__(self, spec: str | os.PathLike[str]) -> None:
        self._code = _native.Code(os.fspath(spec))
        self._decoders: dict[Choices, _native.Decoder] = {}
        self.spec, self.family, self.backend = self._code.names()
        self.n, self.k, self.interleave, self.designed_distance, self.alphabet_size = self._code.sizes()
        self.dtype: np.dtype[Any] = np.min_scalar_type(self.alphabet_size - 1)

    def __reduce__(self) -> tuple[type[Code], tuple[str]]:
        return Code, (self.spec,)

    def __repr__(self) -> str:
        return f"Code({self.spec!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.spec == other.spec

    def __hash__(self) -> int:
        return hash(self.spec)

    def _decoder(self, choices: Choices) -> _native.Decoder:
        return self._decoders.get(choices) or self._decoders.setdefault(
            choices, _native.Decoder(self._code, choices)
        )

    def _symbols(self, array: Array, erased: Array | None = None) -> Array:
        """The array in this code's type. An erased place may hold anything, and then gets a 0."""
        fits = array.dtype.kind != "i" and 256**array.itemsize <= self.alphabet_size
        if not fits and array.size and (array.min() < 0 or int(array.max()) >= self.alphabet_size):
            outside = (array < 0) | (array.astype(np.uint64) >= self.alphabet_size)
            for place in np.argwhere(outside if erased is None else outside & ~erased)[:1].tolist():
                value, largest = array[tuple(place)], self.alphabet_size - 1
                raise ValueError(f"symbol {place} is {value}, but the symbols run from 0 to {largest}")
            array = np.where(outside, 0, array)
        return np.require(array, self.dtype, ["C", "A"])

    def _word(self, word: Bytes | Symbols, erasures: Iterable[int] | None = None) -> tuple[Any, list[int]]:
        """The symbols of one word as a list, and its erasures."""
        erased = [] if erasures is None else list(erasures)
        if isinstance(word, BYTES):
            return self._code.unpack(bytes(word), erased)
        array = integers(word, 1)
        return self._symbols(
            array, np.isin(np.arange(len(array)), erased) if erased else None
        ).tolist(), erased

    @overload
    def encode(self, message: Bytes) -> bytes: ...  # type: ignore[overload-overlap]
    @overload
    def encode(self, message: Symbols) -> Array: ...
    def encode(self, message: Bytes | Symbols) -> bytes | Array:
        """Encodes bytes to bytes, or symbols to an array. A short rs or bch message shortens the word."""
        if isinstance(message, BYTES):
            return self._code.encode_stream(bytes(message))
        return self.encode_batch(integers(message, 1)[None]).reshape(-1)

    @overload
    def decode(  # type: ignore[overload-overlap]
        self,
        word: Bytes,
        erasures: Iterable[int] | None = None,
        *,
        algorithm: str = "auto",
        max_errors: int | None = None,
        budget: int | None = None,
    ) -> Decoded[bytes]: ...
    @overload
    def decode(
        self,
        word: Symbols,
        erasures: Iterable[int] | None = None,
        *,
        algorithm: str = "auto",
        max_errors: int | None = None,
        budget: int | None = None,
    ) -> Decoded[Array]: ...
    def decode(
        self,
        word: Bytes | Symbols,
        erasures: Iterable[int] | None = None,
        *,
        algorithm: str = "auto",
        max_errors: int | None = None,
        budget: int | None = None,
    ) -> Decoded[bytes] | Decoded[Array]:
        """Corrects a word, or every word of a stream, or raises Uncorrectable.

        `erasures` are the positions of unknown symbols. A `max_errors` below the designed radius trades
        correction for detection. Above it, the answer is the nearest codeword if no other is as near,
        and the search raises BudgetSpent after about `budget` field operations.
        """
        decoder = self._decoder((algorithm, max_errors, budget))
        if isinstance(word, BYTES):
            erased = () if erasures is None else list(erasures)
            return Decoded(*decoder.decode_stream(bytes(word), erased))
        message, codeword, positions, status = decoder.decode(*self._word(word, erasures))
        return Decoded(np.array(message, self.dtype), np.array(codeword, self.dtype), positions, status)

    def decode_stream(
        self,
        stream: Bytes,
        erasures: Iterable[int] | None = None,
        *,
        algorithm: str = "auto",
        max_errors: int | None = None,
        budget: int | None = None,
    ) -> DecodedStream:
        """Corrects each word of a stream that can be, and reports the others instead of raising."""
        decoder = self._decoder((algorithm, max_errors, budget))
        data, mended, words = decoder.salvage(
            memoryview(stream).tobytes(), [] if erasures is None else list(erasures)
        )
        return DecodedStream(data, mended, [WordReport(*word) for word in words])

    def _rows(self, rows: Array | Sequence[Bytes | Symbols]) -> Array:
        if (
            isinstance(rows, list | tuple)
            and rows
            and isinstance(rows[0], BYTES)
            and not 2 < self.alphabet_size <= 256
        ):
            raise TypeError("a row has a symbol in each element, and this code's bytes do not; join them")
        return integers(rows, 2)

    def encode_batch(self, messages: Array | Sequence[Bytes | Symbols]) -> Array:
        """Encodes each row, without the interpreter lock."""
        return self._code.encode_rows(self._symbols(self._rows(messages)))

    def decode_batch(
        self,
        words: Array | Sequence[Bytes | Symbols],
        erasures: Array | None = None,
        *,
        algorithm: str = "auto",
        max_errors: int | None = None,
        budget: int | None = None,
    ) -> tuple[Array, Array]:
        """Decodes each row, without the interpreter lock. `erasures` is a boolean mask of the same shape.

        Returns the messages, and for each row the symbols corrected: -1 where it failed, and -2 where the
        budget ran out. The message of such a row is as received.
        """
        array, mask = self._rows(words), None
        if erasures is not None:
            mask = np.asarray(erasures)
            if mask.dtype != bool or mask.shape != array.shape:
                raise ValueError(f"erasures must be a boolean mask of shape {array.shape}")
            mask = np.ascontiguousarray(mask.view(np.uint8) != 0)
        return self._decoder((algorithm, max_errors, budget)).decode_rows(self._symbols(array, mask), mask)

    def decode_list(
        self,
        word: Bytes | Symbols,
        erasures: Iterable[int] | None = None,
        *,
        algorithm: str = "auto",
        max_errors: int | None = None,
        budget: int | None = None,
    ) -> Array:
        """Every codeword within `max_errors` of one word, as a row of symbols each, nearest first."""
        symbols, erased = self._word(word, erasures)
        return np.array(
            self._code.list(symbols, erased, (algorithm, max_errors, budget)), self.dtype
        ).reshape(-1, len(symbols))

    def explain(
        self,
        word: Bytes | Symbols,
        erasures: Iterable[int] | None = None,
        *,
        algorithm: str = "auto",
        max_errors: int | None = None,
        budget: int | None = None,
    ) -> list[Step]:
        """The steps of decoding one word. The last says whether it was accepted, or why not."""
        symbols, erased = self._word(word, erasures)
        return [Step(*step) for step in self._decoder((algorithm, max_errors, budget)).trace(symbols, erased)]

    @overload
    def message(self, word: Bytes) -> bytes: ...  # type: ignore[overload-overlap]
    @overload
    def message(self, word: Symbols) -> Array: ...
    def message(self, word: Bytes | Symbols) -> bytes | Array:
        """The message in a word, or the data in a stream, without correcting it."""
        if isinstance(word, BYTES):
            return self._code.message_stream(bytes(word))
        return np.array(self._code.message(self._word(word)[0]), self.dtype)

    def is_codeword(self, word: Bytes | Symbols) -> bool:
        """Whether one word is the encoding of some message."""
        return self._code.is_codeword(self._word(word)[0])

    def minimum_distance(self, budget: int | None = None) -> Distance:
        """Searches for the true distance with about `budget` operations; by default, for a few seconds."""
        lower, upper, lightest = self._code.minimum_distance(budget)
        return Distance(lower, upper, np.array(lightest, self.dtype))

    def generator_polynomial(self) -> Sequence[int] | None:
        """For rs, bch and nand, the generator's coefficients, lowest degree first."""
        return self._code.polynomials()[0]

    def goppa_polynomial(self) -> Sequence[int] | None:
        """For goppa and mceliece, the coefficients of g, lowest degree first."""
        return self._code.polynomials()[1]

    def generator_matrix(self) -> Array:
        """Rows of symbols that span one codeword's code, before any puncturing or mask."""
        return np.array(self._code.matrix(True), self.dtype)

    def parity_check_matrix(self) -> Array:
        """The rows h_i a_i^j, as field elements."""
        return np.array(self._code.matrix(False), np.uint32)

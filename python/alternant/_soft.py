"""Soft values and other reads as users hold them, in the form that the native module takes."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from ._inputs import Inputs
from ._symbols import BYTES, Array, Bytes, Symbols, unmasked

Values: TypeAlias = Array | Sequence[float] | Sequence[Sequence[float]] | Bytes
Reads: TypeAlias = Iterable[Bytes | Symbols]
Beside: TypeAlias = tuple[Array, bool] | list[bytes] | list[list[int]] | None
"""Reliabilities and whether they are of bits, or other reads, or nothing."""

MIDDLE = 128
"""The unsigned byte that says nothing."""


def soft_values(given: Any, *, signed: bool) -> Array:
    """An array of int8 or float32, with zeros for what is masked.

    If their signs are to count, unsigned bytes lie around 128.
    """
    values, hidden = unmasked(
        np.frombuffer(given, np.int8) if isinstance(given, bytes | bytearray) else given
    )
    array = np.asarray(values)
    if array.size and array.dtype.kind not in "iuf":
        raise TypeError(f"soft values must be real numbers, not {array.dtype.name}")
    if array.ndim == 0:
        raise TypeError("soft values must be an array, not a single number")
    if signed and array.size and array.dtype.kind == "u":
        if array.itemsize > 1:
            raise TypeError(f"soft values need a sign, and {array.dtype.name} has none; subtract the middle")
        if array.max() <= 1 and array.any():
            raise ValueError("the array holds only 0 and 1, which are hard decisions; use decode")
        array = (array ^ np.uint8(MIDDLE)).view(np.int8)
    if array.dtype not in (np.int8, np.float32):
        array = _single_precision(array)
    if hidden is not None:
        array = np.where(hidden, array.dtype.type(0), array)
    return np.require(array, requirements=["C", "A"])


def _single_precision(array: Array) -> Array:
    """The values as float32, rescaled if they would not fit."""
    if array.dtype.kind == "f" and array.itemsize > 4:
        sample = np.abs(array.flat[:4096])
        usual = sample[np.isfinite(sample) & (sample > 0)]
        scale = np.median(usual) if usual.size else 1.0
        if not 1e-20 < scale < 1e20:
            with np.errstate(over="ignore"):
                array = array / scale
    with np.errstate(over="ignore"):
        return array.astype(np.float32)


def _reliabilities(given: Any, symbols: int, bits: int) -> tuple[Array, bool]:
    values = soft_values(given, signed=False).reshape(-1)
    if values.size not in (symbols, bits):
        raise ValueError(
            f"there are {values.size} reliabilities, but the input has {symbols} symbols and {bits} bits"
        )
    return values, values.size == bits


def _others(reliabilities: Any, reads: Reads) -> list[Any]:
    if reliabilities is not None:
        raise ValueError("give either reliabilities or reads, not both")
    if isinstance(reads, BYTES) or getattr(reads, "ndim", None) == 1:
        raise TypeError("reads must be a list of the other reads, even if there is only one")
    return list(reads)


def _check_lengths(reads: Sequence[Sequence[int]], length: int, unit: str) -> None:
    for index, read in enumerate(reads):
        if len(read) != length:
            raise ValueError(
                f"read {index} has {len(read)} {unit} and the input has {length}; they must be equal"
            )


def beside_word(inputs: Inputs, word: list[int], reliabilities: Any, reads: Reads | None) -> Beside:
    """What is known beside one word."""
    if reads is not None:
        words: list[list[int]] = []
        for read in _others(reliabilities, reads):
            symbols, hidden = inputs.word(read, None)
            _check_lengths([*words, symbols], len(word), "symbols")
            # What another read does not know says nothing against this one.
            for position in hidden:
                symbols[position] = word[position]
            words.append(symbols)
        return words or None
    if reliabilities is None:
        return None
    return _reliabilities(reliabilities, len(word), len(word) * inputs.code.soft_bits())


def beside_stream(inputs: Inputs, stream: bytes, reliabilities: Any, reads: Reads | None) -> Beside:
    """What is known beside a stream."""
    if reads is not None:
        streams = [inputs.stream(read, None)[0] for read in _others(reliabilities, reads)]
        _check_lengths(streams, len(stream), "bytes")
        return streams or None
    if reliabilities is None:
        return None
    return _reliabilities(reliabilities, 8 * len(stream) // inputs.symbol_bits, 8 * len(stream))


def soft_batch(
    inputs: Inputs, given: Any, words: Any, erasures: Array | None
) -> tuple[Array, Array | None, tuple[int, int], Array | None]:
    """The values of a batch end to end, its words if given, their shape, and the mask of erasures."""
    values = soft_values(given, signed=words is None)
    bits = inputs.code.soft_bits()
    if values.ndim not in (2, 3):
        raise ValueError(f"expected a row of values for each word, but the shape is {values.shape}")
    rows = len(values)
    each = int(np.prod(values.shape[1:]))
    if words is None:
        if each % bits:
            raise ValueError(f"a row has {each} values, which is not {bits} for each symbol")
        shape = (rows, each // bits)
        mask = None if erasures is None else inputs.batch(np.zeros(shape, inputs.dtype), erasures)[1]
        return values.reshape(-1), None, shape, mask
    symbols, mask = inputs.batch(words, erasures)
    length = symbols.shape[1]
    if rows != len(symbols) or each not in (length, length * bits):
        raise ValueError(
            f"the values have the shape {values.shape}, and words of {bits}-bit symbols {symbols.shape}"
        )
    return values.reshape(-1), symbols, (rows, length), mask

"""The forms in which users hold symbols."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = bytes | bytearray | memoryview
Array: TypeAlias = NDArray[Any]
Symbols: TypeAlias = Array | Sequence[int]
Choices: TypeAlias = tuple[str, int | None, int | None]

BYTES = (bytes, bytearray, memoryview)


def integers(given: Bytes | Symbols | Sequence[Bytes | Symbols], dimensions: int) -> Array:
    if isinstance(given, BYTES):
        array = np.frombuffer(bytes(given), np.uint8)
    elif isinstance(given, list | tuple) and given and all(isinstance(row, BYTES) for row in given):
        if len({len(row) for row in given}) > 1:
            raise ValueError("the rows of a batch must have one length")
        array = np.frombuffer(b"".join(given), np.uint8).reshape(len(given), -1)
    else:
        array = np.asarray(given)
    if array.size and array.dtype.kind in "US":
        raise TypeError("symbols must be bytes or integers, not text; bytes.fromhex reads hexadecimal")
    if array.size and array.dtype.kind not in "iub":
        raise TypeError(f"symbols must be bytes or integers, not {array.dtype.name}")
    if array.ndim != dimensions:
        raise ValueError(f"expected {dimensions} dimension(s), but the shape is {array.shape}")
    return array

"""The forms in which users hold symbols."""

import sys
from collections.abc import Sequence, Sized
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = bytes | bytearray | memoryview
Array: TypeAlias = NDArray[Any]
Symbols: TypeAlias = Array | Sequence[int]

BYTES = (bytes, bytearray, memoryview)


def unmasked(given: Any) -> tuple[Any, Array | None]:
    """The values of a masked array or of a list of masked rows, and their mask if it hides any."""
    # NumPy loads this module on demand, and until then nothing is masked.
    masked = sys.modules.get("numpy.ma")
    if masked is None:
        return given, None
    if isinstance(given, list | tuple):
        if not any(issubclass(kind, masked.MaskedArray) for kind in set(map(type, given))):
            return given, None
        _check_lengths(given)
        given = masked.stack(given)
    if not isinstance(given, masked.MaskedArray):
        return given, None
    return masked.getdata(given), masked.getmaskarray(given) if masked.is_masked(given) else None


def visible(given: Any) -> Any:
    """The values of something in which none may be masked."""
    values, mask = unmasked(given)
    if mask is not None:
        place = np.argwhere(mask)[0].tolist()
        raise ValueError(f"element {place} is masked, and only decoding can do without a value")
    return values


def _length(row: object) -> int:
    is_scalar_array = getattr(row, "ndim", None) == 0
    return len(row) if isinstance(row, Sized) and not is_scalar_array else 1


def _check_lengths(rows: Sequence[object]) -> None:
    lengths = [_length(row) for row in rows]
    for index, length in enumerate(lengths):
        if length != lengths[0]:
            raise ValueError(
                f"the rows of a batch must have one length, but row 0 has {lengths[0]} symbols "
                f"and row {index} has {length}"
            )


def _elements(given: Any) -> Array:
    """One word as an array. A view of wider items than bytes gives those items, not their memory."""
    if isinstance(given, BYTES) and getattr(given, "itemsize", 1) == 1:
        return np.frombuffer(bytes(given), np.uint8)
    return np.asarray(given)


def _rows(rows: Sequence[Any]) -> Array:
    _check_lengths(rows)
    if all(isinstance(row, bytes | bytearray) for row in rows):
        return np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), len(rows[0]))
    return np.array([_elements(row) for row in rows])


def check_integers(array: Array) -> None:
    if array.size and array.dtype.kind in "US":
        raise TypeError("symbols must be bytes or integers, not text; bytes.fromhex reads hexadecimal")
    if array.size and array.dtype.kind not in "iub":
        raise TypeError(f"symbols must be bytes or integers, not {array.dtype.name}")


def integers(given: Bytes | Symbols | Sequence[Bytes | Symbols], dimensions: int) -> Array:
    """One word, or with two dimensions a word in each row, as an array of any integer type."""
    values = visible(given)
    has_rows = dimensions == 2 and isinstance(values, list | tuple) and len(values) > 0
    array = _rows(values) if has_rows else _elements(values)
    check_integers(array)
    if array.ndim != dimensions:
        raise ValueError(f"expected {dimensions} dimension(s), but the shape is {array.shape}")
    return array

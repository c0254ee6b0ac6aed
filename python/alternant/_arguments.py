"""Numbers and erasures as users give them, checked and put in the form that the native module takes."""

import numbers
import operator
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ._symbols import Array, visible

LARGEST = 2**64 - 1


class Choices(NamedTuple):
    """The keyword arguments that choose a decoder. The native module reads them by name."""

    algorithm: str
    max_errors: int | None
    budget: int | None
    effort: int | None
    risk: float | None
    joint: bool


def whole(name: str, value: Any, least: int = 0, most: int = LARGEST) -> int:
    """An integer in a range. A float such as 1e6 will do, if it has no fraction."""
    if isinstance(value, float | np.floating):
        if not float(value).is_integer():
            raise ValueError(f"{name} must be a whole number, not {value}")
        value = int(value)
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    if number > most:
        raise ValueError(f"{name} must be at most {most}, not {number}")
    return number


def optional_whole(name: str, value: Any) -> int | None:
    return None if value is None else whole(name, value)


def checked_choices(
    algorithm: str, max_errors: Any, budget: Any, effort: Any = None, risk: Any = None, joint: Any = False
) -> Choices:
    if not isinstance(algorithm, str):
        raise TypeError(f"algorithm must be a name, not {type(algorithm).__name__}")
    if risk is not None and not isinstance(risk, numbers.Real):
        raise TypeError(f"risk must be a number, not {type(risk).__name__}")
    return Choices(
        algorithm,
        optional_whole("max_errors", max_errors),
        optional_whole("budget", budget),
        None if effort is None else whole("effort", effort, most=3),
        None if risk is None else float(risk),
        bool(joint),
    )


def erased_positions(erasures: Any, length: int) -> list[int]:
    """The erasures among `length` symbols, given as positions, a boolean mask, or what `nonzero` returns."""
    if erasures is None:
        return []
    if isinstance(erasures, tuple) and len(erasures) == 1 and np.ndim(erasures[0]) == 1:
        erasures = erasures[0]
    if isinstance(erasures, range) and erasures:
        # Its ends tell, and it may be too long to list.
        _check_inside([erasures[0], erasures[-1]], length)
    if isinstance(erasures, np.ndarray) and erasures.dtype == bool:
        return _masked_positions(visible(erasures), length)
    if not isinstance(erasures, Iterable) and not hasattr(erasures, "__getitem__"):
        raise TypeError(f"erasures must be positions or a boolean mask, not {type(erasures).__name__}")
    items = visible(erasures).tolist() if isinstance(erasures, np.ndarray) else list(erasures)
    kinds = set(map(type, items))
    if kinds & {bool, np.bool_}:
        if kinds - {bool, np.bool_}:
            raise TypeError("erasures must be either positions or booleans, not both")
        return _masked_positions(np.array(items), length)
    if kinds != {int}:
        items = [_position(item) for item in items]
    _check_inside(items, length)
    if len(items) == length > 2 and max(items) <= 1:
        raise ValueError("erasures has a 0 or a 1 for each symbol; a mask must be boolean: use astype(bool)")
    return list(items)


def _position(item: Any) -> int:
    try:
        return operator.index(item)
    except TypeError:
        raise TypeError(f"an erasure must be an integer, not {type(item).__name__}") from None


def _check_inside(positions: list[int], length: int) -> None:
    if positions and not 0 <= min(positions) <= max(positions) < length:
        outside = next(position for position in positions if not 0 <= position < length)
        raise ValueError(f"erasure {outside} is outside the input, which has {length} symbols")


def _masked_positions(mask: Array, length: int) -> list[int]:
    if mask.size != length:
        raise ValueError(f"the mask of erasures has {mask.size} entries, but the input has {length} symbols")
    return list(np.flatnonzero(mask).tolist())

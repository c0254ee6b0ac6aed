"""What the methods of a code return."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ._symbols import Array

Word = TypeVar("Word", bytes, Array)


@dataclass(slots=True)
class Decoded(Generic[Word]):
    """A corrected word. `positions` were changed or filled in; `status` is clean, corrected or erased."""

    message: Word
    codeword: Word
    positions: list[int]
    status: str


@dataclass(slots=True)
class WordReport:
    """One word of a stream. `offset` is where it starts, in symbols, and `positions` count from there.

    `status` is clean, corrected, erased, failed or undecided.
    """

    offset: int
    status: str
    positions: list[int]


@dataclass(slots=True)
class DecodedStream:
    """A stream's data, the stream itself, and how each word fared. A word that failed is as received."""

    data: bytes
    stream: bytes
    words: list[WordReport]


@dataclass(frozen=True)
class Step:
    """One step of a decoding. Polynomials among its `values` run from the lowest degree."""

    name: str
    description: str
    values: dict[str, Any]


@dataclass(frozen=True)
class Distance:
    """Proved bounds on the minimum distance, and a codeword whose weight is the upper one."""

    lower: int
    upper: int
    lightest: Array

    @property
    def exact(self) -> int | None:
        """The distance, if the bounds meet."""
        return self.lower if self.lower == self.upper else None

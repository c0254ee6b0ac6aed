"""What the methods of a code return."""

from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from ._symbols import Array

Word = TypeVar("Word", bytes, Array)


@dataclass(slots=True)
class Decoded(Generic[Word]):
    """A corrected word. `positions` were changed or filled in.

    `status` is clean, corrected, erased or inferred. An inferred word lies past the radius, and noise comes
    as near to a codeword with a chance of at most 10 to the power of `log10_risk`.
    """

    message: Word
    codeword: Word
    positions: list[int]
    status: str
    log10_risk: float | None = None


@dataclass(slots=True)
class WordReport:
    """One word of a stream. `offset` is where it starts, in symbols, and `positions` count from there.

    `status` is clean, corrected, erased, inferred, failed or undecided. An inferred word has a `log10_risk`.
    """

    offset: int
    status: str
    positions: list[int]
    log10_risk: float | None = None


@dataclass(slots=True)
class DecodedStream:
    """A stream's data, the stream itself, and how each word fared. A word that failed is as received."""

    data: bytes
    stream: bytes
    words: list[WordReport]


class DecodedBatch(NamedTuple):
    """For each row: its message, and the symbols corrected or -1 for a failure.

    `log10_risks` has the common logarithm of the risk for an inferred row, and NaN for any other.
    """

    messages: Array
    counts: Array
    log10_risks: Array


class Mended(NamedTuple):
    """All the `shards`, data first, and the numbers of those that were `corrupt`.

    `log10_risk` is the common logarithm of the risk, or None if every offset lay within the radius.
    """

    shards: list[bytes]
    corrupt: list[int]
    log10_risk: float | None


@dataclass(frozen=True)
class Page:
    """A flash page: its `raw` bytes, those of `data`, its `user` bytes, and its `steps`.

    `marker` is the raw byte that marks a bad block, and most chips have `usual_block` such pages in a block.
    """

    raw: int
    data: int
    user: int
    steps: int
    marker: int
    usual_block: int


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

"""Finding the code of captured words."""

from collections.abc import Iterable
from dataclasses import dataclass

from . import _native
from ._code import BYTES, Bytes, Code, Symbols, integers


@dataclass(frozen=True)
class Identification:
    """A code that decodes `fitting` of the distinct `words`, of which `clean` needed no correction.

    `name` is a preset if one fits, and else a short spec.
    """

    name: str
    words: int
    fitting: int
    clean: int
    log10_chance: float

    @property
    def code(self) -> Code:
        """The code that `name` parses to."""
        return Code(self.name)


def identify(samples: Bytes | Iterable[Bytes | Symbols], *, length: int | None = None) -> Identification:
    """Finds the Reed-Solomon or binary BCH code of some words, or raises LookupError with the reason.

    Bytes are a stream of words of `length` bytes, which is searched if it is not given.
    """
    if isinstance(samples, BYTES):
        return Identification(*_native.identify_stream(bytes(samples), length))
    return Identification(*_native.identify([integers(word, 1).tolist() for word in samples]))

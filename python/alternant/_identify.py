"""Finding the code of captured words."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from . import _native
from ._arguments import optional_whole, whole
from ._code import Code
from ._symbols import BYTES, Bytes, Symbols, integers


@dataclass(frozen=True)
class Identification:
    """A code that decodes `fitting` of the distinct `words`, of which `clean` needed no correction.

    `name` is a preset if one fits, and else a short spec. `notes` say what the fit does not prove.
    """

    name: str
    words: int
    fitting: int
    clean: int
    log10_chance: float
    notes: list[str] = field(default_factory=list, compare=False)

    @property
    def code(self) -> Code:
        """The code that `name` parses to."""
        return Code(self.name)


def identify(
    samples: Bytes | Iterable[Bytes | Symbols],
    *,
    length: int | None = None,
    page: int | None = None,
    spare: int | None = None,
) -> Identification:
    """Finds the Reed-Solomon or binary BCH code of some words, or raises LookupError with the reason.

    Bytes are a stream of words of `length` bytes, which is searched if it is not given. With `page`
    and `spare` they are a flash dump, and the place of the ECC in the spare area is found too.
    """
    if page is not None or spare is not None:
        if page is None or spare is None or length is not None or not isinstance(samples, BYTES):
            raise ValueError("a flash dump is bytes, and takes both page and spare, but no length")
        return Identification(
            *_native.identify_pages(bytes(samples), whole("page", page), whole("spare", spare))
        )
    if isinstance(samples, BYTES):
        return Identification(*_native.identify_stream(bytes(samples), optional_whole("length", length)))
    return Identification(*_native.identify([integers(word, 1).tolist() for word in samples]))

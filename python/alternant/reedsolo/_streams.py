"""The library's decoding of a stream, with reedsolo's verdicts and its order of positions."""

from collections.abc import Iterable

from .._arguments import erased_positions
from .._code import Code
from .._errors import Uncorrectable
from .._results import Decoded
from ._errors import NoWord, ReedSolomonError
from ._field import Field


def erasures_in(field: Field, stream: bytes, erase_pos: Iterable[int] | None) -> list[int]:
    """The erasures in the order given, each once."""
    if erase_pos is None:
        return []
    return list(dict.fromkeys(erased_positions(erase_pos, field.symbols_in(stream))))


def correct(code: Code, stream: bytes, erased: list[int], only_erasures: bool) -> Decoded[bytes]:
    """In each chunk, the positions are the erasures as given, and then the errors from last to first."""
    try:
        result = code.decode(stream, erased or None, max_errors=0 if only_erasures else None)
    except Uncorrectable as error:
        # Programs look for these words in reedsolo's messages, and show them.
        crowded = len(stream) <= code.n * code.dtype.itemsize and len(erased) > code.n - code.k
        raise ReedSolomonError(
            f"Too many {'erasures' if crowded else 'errors'} to correct: {error}"
        ) from None
    except ValueError as error:
        raise NoWord(str(error)) from None
    if result.positions:
        errata = erased + sorted(set(result.positions).difference(erased), reverse=True)
        result.positions = sorted(errata, key=lambda position: position // code.n)
    return result


def is_codeword(code: Code, word: bytes) -> bool:
    """False too for what is no word at all."""
    try:
        return code.decode(word, max_errors=0).status == "clean"
    except (Uncorrectable, ValueError):
        return False

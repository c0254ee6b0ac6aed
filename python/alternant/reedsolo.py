"""The `RSCodec` of the package reedsolo, call for call. docs/python.md lists where it differs."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias, TypeVar

from ._code import Code
from ._errors import Uncorrectable

__all__ = ["RSCodec", "ReedSolomonError"]

_Symbols: TypeAlias = "bytearray | array[int]"
_Data = TypeVar("_Data", bound=Sequence[int])


class ReedSolomonError(Exception):
    """A message cannot be corrected."""


def _default_modulus(bits: int, generator: int) -> int:
    """reedsolo's choice: the least modulus that is a prime number and makes `generator` primitive."""
    for modulus in range((1 << bits) + 1, 2 << bits, 2):
        if all(modulus % divisor for divisor in range(3, math.isqrt(modulus) + 1)):
            try:
                Code(f"rs:n={(1 << bits) - 1},parity=0,modulus={modulus},generator={generator}")
            except ValueError:
                continue
            return modulus
    raise ValueError(f"no default modulus has the generator {generator}; give prim")


class RSCodec:
    """Adds `nsym` parity symbols to each chunk of a message, making chunks of at most `nsize`."""

    def __init__(
        self,
        nsym: int = 10,
        nsize: int = 255,
        fcr: int = 0,
        prim: int = 0x11D,
        generator: int = 2,
        c_exp: int = 8,
        single_gen: bool = True,
    ) -> None:
        if nsize > 255 and c_exp <= 8:
            c_exp = nsize.bit_length()
        if not 1 <= c_exp <= 20:
            raise ValueError(f"c_exp must be from 1 to 20, not {c_exp}")
        self.field_charac = (1 << c_exp) - 1
        if c_exp != 8 and prim == 0x11D:
            prim, nsize = _default_modulus(c_exp, generator), self.field_charac if nsize == 255 else nsize
        self.nsym, self.fcr, self.prim, self.generator, self.c_exp = nsym, fcr, prim, generator, c_exp
        self.nsize = min(nsize, self.field_charac) if nsize == 255 else nsize
        self._codes: dict[int, Code] = {}
        self._code(nsym)

    def _code(self, nsym: int | None) -> Code:
        nsym = nsym or self.nsym
        if nsym not in self._codes:
            field = f"field=2^{self.c_exp},modulus={self.prim},generator={self.generator}"
            self._codes[nsym] = Code(f"rs:n={self.nsize},parity={nsym},first-root={self.fcr},{field}")
        return self._codes[nsym]

    def _stream(self, data: Iterable[int]) -> bytes:
        if isinstance(data, int | str):
            raise TypeError(f"data must be bytes or a sequence of integers, not {type(data).__name__}")
        if self.c_exp <= 8:
            return bytes(data if isinstance(data, bytes | bytearray) else iter(data))
        return b"".join(int(symbol).to_bytes(2 if self.c_exp <= 16 else 4, "little") for symbol in data)

    def _symbols(self, stream: bytes) -> _Symbols:
        if self.c_exp <= 8:
            return bytearray(stream)
        size = 2 if self.c_exp <= 16 else 4
        return array("i", (int.from_bytes(part, "little") for part in self.chunk(stream, size)))

    def chunk(self, data: _Data, chunksize: int) -> Iterator[Sequence[int]]:
        """The data in pieces of `chunksize`."""
        return (data[start : start + chunksize] for start in range(0, len(data), chunksize))

    def encode(self, data: Iterable[int], nsym: int | None = None) -> _Symbols:
        """The data with parity after each chunk."""
        return self._symbols(self._code(nsym).encode(self._stream(data)))

    def decode(
        self,
        data: Iterable[int],
        nsym: int | None = None,
        erase_pos: Iterable[int] | None = None,
        only_erasures: bool = False,
    ) -> tuple[_Symbols, _Symbols, _Symbols]:
        """The message, the corrected data with its parity, and the positions of erasures and errors."""
        erased = [] if erase_pos is None else list(dict.fromkeys(erase_pos))
        try:
            result = self._code(nsym).decode(
                self._stream(data), erased, max_errors=0 if only_erasures else None
            )
        except Uncorrectable as error:
            raise ReedSolomonError(str(error)) from None
        # Chunk by chunk: the erasures as given, and then the errors from last to first.
        errata = erased + sorted(set(result.positions).difference(erased), reverse=True)
        errata.sort(key=lambda position: position // self.nsize)
        small = self.c_exp <= 8 and max(errata, default=0) < 256
        return (
            self._symbols(result.message),
            self._symbols(result.codeword),
            bytearray(errata) if small else array("i", errata),
        )

    def check(self, data: Sequence[int], nsym: int | None = None) -> list[bool]:
        """Whether each chunk is a codeword."""
        code = self._code(nsym)
        return [
            len(part) > code.n - code.k and code.is_codeword(self._stream(part))
            for part in self.chunk(data, self.nsize)
        ]

    def maxerrata(
        self, errors: int | None = None, erasures: int | None = None, verbose: bool = False
    ) -> tuple[int, int]:
        """The most errors and erasures it corrects: each alone, or beside a given number of the other."""
        manner = "simultaneously"
        if erasures is not None and erasures >= 0:
            errors = (self.nsym - erasures) // 2
        elif errors is not None and errors >= 0:
            erasures = self.nsym - 2 * errors
        else:
            errors, erasures, manner = self.nsym // 2, self.nsym, "independently"
        if min(errors, erasures) < 0:
            raise ReedSolomonError(f"that is more than {self.nsym} parity symbols can correct")
        if verbose:
            print(f"This codec can correct up to {errors} errors and {erasures} erasures {manner}")
        return errors, erasures

"""The class that codes data of any length, a chunk at a time."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar, cast

from .._code import Code
from ._errors import ReedSolomonError
from ._field import Data, Field, Symbols, check_bits, chosen, code_of, field_of
from ._moduli import default_modulus
from ._streams import correct, erasures_in, is_codeword

_Data = TypeVar("_Data", bound=Sequence[object])


class RSCodec:
    """Adds `nsym` parity symbols to each chunk of a message, making chunks of at most `nsize`.

    Building a codec, encoding and decoding choose its field for the module's functions, as in reedsolo.
    The codec itself depends on no such state, and threads can share it.
    """

    __module__ = "alternant.reedsolo"
    # For a codec that was pickled without it.
    _single_gen = True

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
            c_exp = int(nsize).bit_length()
        check_bits(c_exp)
        self.field_charac = (1 << c_exp) - 1
        if c_exp != 8 and prim == 0x11D:
            prim = default_modulus(generator, c_exp)
            nsize = self.field_charac if nsize == 255 else nsize
        self.nsym = nsym
        self.nsize = min(nsize, self.field_charac) if nsize == 255 else nsize
        self.fcr = fcr
        self.prim = prim
        self.generator = generator
        self.c_exp = c_exp
        self._single_gen = single_gen
        self._code(nsym)
        chosen.field = self._field

    @cached_property
    def _field(self) -> Field:
        return field_of(self.prim, self.generator, self.c_exp)

    @cached_property
    def gf_log(self) -> Symbols:
        """Each element's logarithm."""
        return self._field.log[:]

    @cached_property
    def gf_exp(self) -> Symbols:
        """The generator's powers, twice over."""
        return self._field.exp[:]

    @cached_property
    def gen(self) -> dict[int, Symbols]:
        """The generator polynomial for `nsym`, or without `single_gen` for each number below `nsize`."""
        counts = [self.nsym] if self._single_gen else range(min(self.nsize, self.field_charac))
        polynomials = {count: self._with_parity(count).generator_polynomial() or [] for count in counts}
        return {count: self._field.symbols(reversed(rising)) for count, rising in polynomials.items()}

    def _with_parity(self, nsym: int) -> Code:
        return code_of(self._field, min(self.nsize, self.field_charac), nsym, self.fcr, self.generator)

    def _code(self, nsym: int | None) -> Code:
        return self._with_parity(nsym or self.nsym)

    def _stream(self, data: Data, longest_chunk: int) -> bytes:
        stream = self._field.to_stream(data)
        if self.nsize > self.field_charac and self._field.symbols_in(stream) > longest_chunk:
            raise ValueError(
                f"Message is too long: nsize is {self.nsize}, but at most {self.field_charac} fit"
            )
        chosen.field = self._field
        return stream

    def chunk(self, data: _Data, chunksize: int) -> Iterator[_Data]:
        """The data in pieces of `chunksize`."""
        return (cast(_Data, data[start : start + chunksize]) for start in range(0, len(data), chunksize))

    def encode(self, data: Data, nsym: int | None = None) -> Symbols:
        """The data with parity after each chunk. A string is read as Latin-1."""
        code = self._code(nsym)
        return self._field.from_stream(code.encode(self._stream(data, code.k)))

    def decode(
        self,
        data: Data,
        nsym: int | None = None,
        erase_pos: Iterable[int] | None = None,
        only_erasures: bool = False,
    ) -> tuple[Symbols, Symbols, Symbols]:
        """The message, the corrected data with its parity, and the positions of erasures and errors."""
        field = self._field
        code = self._code(nsym)
        stream = self._stream(data, code.n)
        result = correct(code, stream, erasures_in(field, stream, erase_pos), only_erasures)
        small = self.c_exp <= 8 and max(result.positions, default=0) < 256
        return (
            field.from_stream(result.message),
            field.from_stream(result.codeword),
            bytearray(result.positions) if small else array("i", result.positions),
        )

    def check(self, data: Data, nsym: int | None = None) -> list[bool]:
        """Whether each chunk is a codeword."""
        code = self._code(nsym)
        chunks = self.chunk(self._field.to_stream(data), self.nsize * code.dtype.itemsize)
        return [is_codeword(code, chunk) for chunk in chunks]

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

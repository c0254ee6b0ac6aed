"""A field: its tables, the forms that its symbols take, and which one the module's functions use."""

from __future__ import annotations

import operator
from array import array
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np

from .._code import Code
from .._symbols import visible
from ._moduli import gf_mult_noLUT, primitive_moduli

Symbols: TypeAlias = "bytearray | array[int]"
Data: TypeAlias = Iterable[int] | str

MOST_BITS = 20
"""A word of the full length, 2^bits - 1, must be within the library's limit."""


def check_bits(bits: int) -> None:
    if not 1 <= bits <= MOST_BITS:
        raise ValueError(f"c_exp must be from 1 to {MOST_BITS}, not {bits}")


class Field:
    """GF(2^bits). Its tables are made on first use, which whole words never need."""

    def __init__(self, modulus: int, generator: int, bits: int) -> None:
        check_bits(bits)
        self.modulus = modulus
        self.generator = generator
        self.bits = bits
        self.cycle = (1 << bits) - 1
        self.stream_type = np.min_scalar_type(self.cycle).newbyteorder("<")

    def __reduce__(self) -> tuple[Any, tuple[int, int, int]]:
        return field_of, (self.modulus, self.generator, self.bits)

    @cached_property
    def exp(self) -> Symbols:
        """The generator's powers, twice over, so that a sum of two logarithms is an index."""
        has_degree = self.modulus.bit_length() == self.bits + 1
        if not has_degree or not any(primitive_moduli([self.modulus], self.generator, self.bits)):
            raise ValueError(
                f"the powers of {self.generator} modulo {self.modulus:#x} are not the {self.cycle} nonzero "
                f"elements of GF(2^{self.bits}); find_prime_polys lists the moduli that serve"
            )
        powers = [1]
        while len(powers) < self.cycle:
            powers.append(gf_mult_noLUT(powers[-1], self.generator, self.modulus, self.cycle + 1))
        return self.symbols(powers * 2)

    @cached_property
    def log(self) -> Symbols:
        """Each element's logarithm, with 0 for 0."""
        logarithms = [0] * (self.cycle + 1)
        for exponent, power in enumerate(self.exp[: self.cycle]):
            logarithms[power] = exponent
        return self.symbols(logarithms)

    def symbols(self, values: Iterable[int]) -> Symbols:
        """The type in which reedsolo returns symbols."""
        return bytearray(iter(values)) if self.bits <= 8 else array("i", iter(values))

    def to_stream(self, data: Data) -> bytes:
        """Symbols in the library's raw format. Each character of a string is one, as in Latin-1."""
        if isinstance(data, str):
            data = data.encode("latin-1")
        if isinstance(data, bytes | bytearray):
            return (
                bytes(data)
                if self.bits <= 8
                else np.frombuffer(data, np.uint8).astype(self.stream_type).tobytes()
            )
        if not isinstance(data, Iterable) and not hasattr(data, "__getitem__"):
            raise TypeError(f"data must be bytes or a sequence of integers, not {type(data).__name__}")
        data = visible(data)
        if isinstance(data, np.ndarray) and data.ndim == 1 and data.dtype == self.stream_type:
            return data.tobytes()
        if self.bits <= 8:
            return bytes(iter(data))
        values = list(map(operator.index, data))
        if values and not 0 <= min(values) <= max(values) < 256**self.stream_type.itemsize:
            outside = next(value for value in values if not 0 <= value <= self.cycle)
            raise ValueError(f"a symbol is {outside}, but the symbols run from 0 to {self.cycle}")
        return np.array(values, self.stream_type).tobytes()

    def from_stream(self, stream: bytes) -> Symbols:
        if self.bits <= 8:
            return bytearray(stream)
        return array("i", np.frombuffer(stream, self.stream_type).astype(np.intc).tobytes())

    def symbols_in(self, stream: bytes) -> int:
        return len(stream) // self.stream_type.itemsize


@lru_cache(maxsize=16)
def field_of(modulus: int, generator: int, bits: int) -> Field:
    return Field(operator.index(modulus), operator.index(generator), operator.index(bits))


@lru_cache(maxsize=512)
def code_of(field: Field, length: int, parity: int, first_root: int, generator: int) -> Code:
    """The code whose roots are `parity` successive powers of `generator`."""
    return Code(
        f"rs:n={length},parity={parity},first-root={first_root % field.cycle},"
        f"field=2^{field.bits},modulus={field.modulus},generator={generator}"
    )


class _Choice:
    """reedsolo's global state: the field of the module's functions. Codecs set it, and never read it."""

    field = field_of(0x11D, 2, 8)


chosen = _Choice()


def init_tables(prim: int = 0x11D, generator: int = 2, c_exp: int = 8) -> list[Any]:
    """Chooses the field of the module's functions. Returns its logarithms, its powers and its size less 1."""
    field = field_of(prim, generator, c_exp)
    tables = [field.log[:], field.exp[:], field.cycle]
    chosen.field = field
    return tables

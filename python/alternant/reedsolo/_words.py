"""Encoding and correcting one word in the chosen field, which the library does."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

from .._code import Code
from ._arithmetic import gf_poly_div, gf_poly_mul, gf_pow
from ._errors import ReedSolomonError
from ._field import Data, Field, Symbols, chosen, code_of
from ._stages import rs_calc_syndromes
from ._streams import correct, erasures_in, is_codeword


def rs_generator_poly(nsym: int, fcr: int = 0, generator: int = 2) -> Symbols:
    """The product of x - generator^i, for the `nsym` values of i from `fcr`."""
    product = chosen.field.symbols([1])
    for exponent in range(fcr, fcr + nsym):
        product = gf_poly_mul(product, [1, gf_pow(generator, exponent)])
    return product


def rs_generator_poly_all(max_nsym: int, fcr: int = 0, generator: int = 2) -> dict[int, Symbols]:
    """`rs_generator_poly` for each `nsym` below `max_nsym`."""
    polynomials = {0: chosen.field.symbols([1])}
    for nsym in range(1, max(max_nsym, 2)):
        polynomials[nsym] = gf_poly_mul(polynomials[nsym - 1], [1, gf_pow(generator, fcr + nsym - 1)])
    return polynomials


def _order(field: Field, element: int) -> int:
    """The longest word in which the powers of this element tell the positions apart."""
    if element == field.generator:
        return field.cycle
    if not 0 < element <= field.cycle:
        raise ValueError(f"the generator must be from 1 to {field.cycle}, not {element}")
    return field.cycle // math.gcd(field.cycle, field.log[element])


def _word(field: Field, symbols: Data, more: int = 0) -> bytes:
    stream = field.to_stream(symbols)
    length = field.symbols_in(stream) + more
    if length > field.cycle:
        raise ValueError(f"Message is too long: the word has {length} symbols, and at most {field.cycle} fit")
    return stream


@lru_cache(maxsize=512)
def _code_generated_by(field: Field, polynomial: tuple[int, ...], generator: int) -> Code | None:
    """The code of this polynomial, if its roots are successive powers of `generator` or of the field's."""
    roots = len(polynomial) - 1
    for element in (generator, field.generator):
        if 0 < roots < field.cycle and _order(field, element) == field.cycle:
            # The second coefficient is the sum of the roots, so the first root scales it.
            unscaled = rs_generator_poly(roots, 0, element)[1]
            exponent = field.log[polynomial[1]] - field.log[unscaled]
            first = exponent * pow(field.log[element], -1, field.cycle) % field.cycle
            if tuple(rs_generator_poly(roots, first, element)) == polynomial:
                return code_of(field, field.cycle, roots, first, element)
    return None


def rs_encode_msg(
    msg_in: Data, nsym: int, fcr: int = 0, generator: int = 2, gen: Sequence[int] | None = None
) -> Symbols:
    """The message and its parity. A generator polynomial `gen` takes the place of the three before it."""
    field = chosen.field
    message = _word(field, msg_in, nsym)
    if gen is not None:
        code = _code_generated_by(field, tuple(gen), generator)
    elif nsym < _order(field, generator):
        code = code_of(field, _order(field, generator), nsym, fcr, generator)
    else:
        code = None
    if code and 0 < field.symbols_in(message) <= code.k:
        return field.from_stream(code.encode(message))
    # No code of the library has this word, but the remainder is defined all the same.
    divisor = rs_generator_poly(nsym, fcr, generator) if gen is None else gen
    symbols = list(field.from_stream(message))
    _, parity = gf_poly_div(symbols + [0] * (len(divisor) - 1), divisor)
    return field.symbols([*symbols, *parity])


def rs_simple_encode_msg(
    msg_in: Data, nsym: int, fcr: int = 0, generator: int = 2, gen: Sequence[int] | None = None
) -> Symbols:
    """Another name for `rs_encode_msg`."""
    return rs_encode_msg(msg_in, nsym, fcr, generator, gen)


def _code_for(field: Field, word: bytes, nsym: int, fcr: int, generator: int) -> Code:
    order = _order(field, generator)
    if field.symbols_in(word) > order:
        raise ValueError(f"the generator {generator} has the order {order}, so a word cannot be longer")
    return code_of(field, order, nsym, fcr, generator)


def rs_correct_msg(
    msg_in: Data,
    nsym: int,
    fcr: int = 0,
    generator: int = 2,
    erase_pos: Iterable[int] | None = None,
    only_erasures: bool = False,
) -> tuple[Symbols, Symbols, list[int]]:
    """The corrected message, its parity, and the positions: erasures as given, then errors last to first."""
    field = chosen.field
    word = _word(field, msg_in)
    erased = erasures_in(field, word, erase_pos)
    if field.symbols_in(word) == nsym:
        return _correct_parity_alone(field, word, erased, only_erasures)
    result = correct(_code_for(field, word, nsym, fcr, generator), word, erased, only_erasures)
    parity = result.codeword[len(result.message) :]
    return field.from_stream(result.message), field.from_stream(parity), result.positions


def _correct_parity_alone(
    field: Field, word: bytes, erased: list[int], only_erasures: bool
) -> tuple[Symbols, Symbols, list[int]]:
    """The empty message has one codeword, which is all zeros."""
    symbols = field.from_stream(word)
    errors = [place for place in reversed(range(len(symbols))) if symbols[place] and place not in erased]
    if errors and (only_erasures or 2 * len(errors) + len(erased) > len(symbols)):
        raise ReedSolomonError("Too many errors to correct")
    return field.symbols([]), field.symbols([0] * len(symbols)), erased + errors


def rs_correct_msg_nofsynd(
    msg_in: Data,
    nsym: int,
    fcr: int = 0,
    generator: int = 2,
    erase_pos: Iterable[int] | None = None,
    only_erasures: bool = False,
) -> tuple[Symbols, Symbols, list[int]]:
    """Another name for `rs_correct_msg`."""
    return rs_correct_msg(msg_in, nsym, fcr, generator, erase_pos, only_erasures)


def rs_check(msg: Data, nsym: int, fcr: int = 0, generator: int = 2) -> bool:
    """Whether all the syndromes are 0."""
    field = chosen.field
    word = field.to_stream(msg)
    if nsym < field.symbols_in(word) <= _order(field, generator):
        return is_codeword(_code_for(field, word, nsym, fcr, generator), word)
    return not any(rs_calc_syndromes(field.from_stream(word), nsym, fcr, generator))

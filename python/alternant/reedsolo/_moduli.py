"""Products without tables, and the search for a field's modulus."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal, overload


def gf_mult_noLUT(x: int, y: int, prim: int = 0, field_charac_full: int = 256, carryless: bool = True) -> int:
    """x y as polynomials over GF(2), or as integers if not `carryless`.

    A `prim` above 0 is the modulus, and `field_charac_full` is then its leading term.
    """
    if y < 0:
        raise ValueError(f"a factor cannot be {y}")
    product = 0
    # With NumPy's integers the shifts would overflow.
    term = int(x)
    for bit in reversed(f"{y:b}"):
        if bit == "1":
            product = product ^ term if carryless else product + term
        term <<= 1
        if prim > 0 and term & field_charac_full:
            term ^= prim
    return product


def gf_mult_noLUT_slow(x: int, y: int, prim: int = 0) -> int:
    """x y as polynomials over GF(2), and then its remainder by `prim` if that is above 0."""
    product = gf_mult_noLUT(x, y)
    while prim > 0 and product.bit_length() >= prim.bit_length():
        product ^= prim << (product.bit_length() - prim.bit_length())
    return product


def _is_prime(number: int) -> bool:
    return number > 1 and all(number % divisor for divisor in range(2, math.isqrt(number) + 1))


def rwh_primes1(n: int) -> list[int]:
    """The prime numbers below `n`."""
    return list(filter(_is_prime, range(n)))


def _power(element: int, exponent: int, modulus: int) -> int:
    result = 1
    for bit in f"{exponent:b}":
        result = gf_mult_noLUT_slow(result, result, modulus)
        if bit == "1":
            result = gf_mult_noLUT_slow(result, element, modulus)
    return result


def primitive_moduli(candidates: Iterable[int], generator: int, bits: int) -> Iterator[int]:
    """Those by which `generator` has the order N = 2^bits - 1: g^N is 1, and g^(N/p) is not for a prime p."""
    cycle = (1 << bits) - 1
    small = [divisor for divisor in range(1, math.isqrt(cycle) + 1) if cycle % divisor == 0]
    primes = [divisor for divisor in small + [cycle // divisor for divisor in small] if _is_prime(divisor)]
    for modulus in candidates:
        if _power(generator, cycle, modulus) == 1 and all(
            _power(generator, cycle // prime, modulus) != 1 for prime in primes
        ):
            yield modulus


@overload
def find_prime_polys(
    generator: int = 2, c_exp: int = 8, fast_primes: bool = False, single: Literal[False] = False
) -> list[int]: ...
@overload
def find_prime_polys(
    generator: int = 2, c_exp: int = 8, fast_primes: bool = False, *, single: Literal[True]
) -> int: ...
@overload
def find_prime_polys(
    generator: int = 2, c_exp: int = 8, fast_primes: bool = False, single: bool = False
) -> int | list[int]: ...
def find_prime_polys(
    generator: int = 2, c_exp: int = 8, fast_primes: bool = False, single: bool = False
) -> int | list[int]:
    """The moduli of GF(2^c_exp) that make `generator` primitive, or the first if `single` and there is one.

    `fast_primes` keeps those that are prime numbers. As in reedsolo, the modulus of all ones is not tried.
    """
    candidates = range((1 << c_exp) + 1, (2 << c_exp) - 1, 2)
    moduli = primitive_moduli(filter(_is_prime, candidates) if fast_primes else candidates, generator, c_exp)
    return next(moduli, []) if single else list(moduli)


def default_modulus(generator: int, bits: int) -> int:
    """A codec's choice: the least modulus that is a prime number and makes `generator` primitive."""
    for modulus in primitive_moduli(filter(_is_prime, range(1 << bits, 2 << bits)), generator, bits):
        return modulus
    raise ValueError(f"no default modulus has the generator {generator}; give prim")

"""The stages of a decoder, for programs that call them one by one. Whole words do not pass through here.

With g the generator, the symbol at position p of a word of n has the locator X = g^(n - 1 - p). Errata of
values Y have the syndromes S_j = Σ Y X^(fcr + j), and the locator polynomial Λ(x) = Π (1 - X x).
"""

from collections.abc import Iterable, Sequence

from ._arithmetic import gf_div, gf_mul, gf_poly_add, gf_poly_eval, gf_poly_mul, gf_poly_scale, gf_pow
from ._errors import ReedSolomonError
from ._field import Symbols, chosen


def rs_calc_syndromes(msg: Sequence[int], nsym: int, fcr: int = 0, generator: int = 2) -> list[int]:
    """A 0, and then S_0 to S_(nsym - 1)."""
    return [0, *(gf_poly_eval(msg, gf_pow(generator, exponent)) for exponent in range(fcr, fcr + nsym))]


def rs_forney_syndromes(synd: Sequence[int], pos: Iterable[int], nmess: int, generator: int = 2) -> list[int]:
    """The syndromes without their leading 0 and without the erasures at `pos`. Each spoils one at the end."""
    syndromes = list(synd[1:])
    # S_(j + 1) - X S_j has no term from the erasure at X.
    for position in pos:
        locator = gf_pow(generator, nmess - 1 - position)
        pairs = zip(syndromes, syndromes[1:], strict=False)
        syndromes[:-1] = [later ^ gf_mul(locator, earlier) for earlier, later in pairs]
    return syndromes


def rs_find_errata_locator(e_pos: Iterable[int], generator: int = 2) -> Sequence[int]:
    """Λ for the errata at these degrees, which count from the end of the word."""
    locator: Sequence[int] = [1]
    for degree in e_pos:
        locator = gf_poly_mul(locator, [gf_pow(generator, degree), 1])
    return locator


def rs_find_error_locator(
    synd: Sequence[int], nsym: int, erase_loc: Sequence[int] | None = None, erase_count: int = 0
) -> list[int]:
    """Λ for the errors, from Forney's syndromes; or for all errata, from the plain ones and `erase_loc`."""
    syndromes = list(synd[max(len(synd) - nsym, 0) :])
    known = [1] if erase_loc is None or not len(erase_loc) else erase_loc
    if len(known) > 1:
        # Forney's syndromes are the terms of Γ(x) S(x) from the degree of Γ, the erasures' locator.
        erase_count = len(known) - 1
        syndromes = list(gf_poly_mul(syndromes[::-1], known))[::-1][erase_count:]
    usable = nsym - erase_count
    locator, errors = _shortest_recurrence(syndromes[: max(usable, 0)])
    if 2 * errors > usable or len(locator) != errors + 1:
        raise ReedSolomonError("Too many errors to correct")
    return list(gf_poly_mul(locator, known))


def _shortest_recurrence(syndromes: list[int]) -> tuple[list[int], int]:
    """Berlekamp and Massey's algorithm: the least L, and Λ, with Σ Λ_i S_(j - i) = 0 for every j from L."""
    locator = [1]
    length = 0
    # The locator before the length last grew, divided by its discrepancy, times x for each step since.
    correction = [1]
    for step in range(len(syndromes)):
        correction.append(0)
        discrepancy = 0
        for coefficient, syndrome in zip(reversed(locator), syndromes[step::-1], strict=False):
            discrepancy ^= gf_mul(coefficient, syndrome)
        if discrepancy:
            improved = list(gf_poly_add(locator, gf_poly_scale(correction, discrepancy)))
            if 2 * length <= step:
                correction = [gf_div(coefficient, discrepancy) for coefficient in locator]
                length = step + 1 - length
            locator = improved
    while not locator[0]:
        del locator[0]
    return locator, length


def rs_find_errors(err_loc: Sequence[int], nmess: int, generator: int = 2) -> list[int]:
    """The positions, from last to first, whose locators are roots of `err_loc`, which is Λ reversed."""
    degrees = [degree for degree in range(nmess) if not gf_poly_eval(err_loc, gf_pow(generator, degree))]
    if len(degrees) != len(err_loc) - 1:
        raise ReedSolomonError(
            f"Too many (or few) errors found: a locator of degree {len(err_loc) - 1} has {len(degrees)} roots"
        )
    return [nmess - 1 - degree for degree in degrees]


def rs_find_error_evaluator(synd: Sequence[int], err_loc: Sequence[int], nsym: int) -> Symbols:
    """The product of the two polynomials, modulo x^(nsym + 1)."""
    return gf_poly_mul(synd, err_loc)[-(nsym + 1) :]


def rs_correct_errata(
    msg_in: Sequence[int], synd: Sequence[int], err_pos: Sequence[int], fcr: int = 0, generator: int = 2
) -> Symbols:
    """The word less the errata at `err_pos`, by Forney's formula. Nothing checks that it is a codeword."""
    word = chosen.field.symbols(msg_in)
    degrees = [len(word) - 1 - int(position) for position in err_pos]
    locator = rs_find_errata_locator(degrees, generator)
    # The leading 0 of the syndromes makes this x Ω(x), for Ω = S Λ modulo x to the number of errata.
    evaluator = rs_find_error_evaluator(synd[::-1], locator, len(degrees))
    # In characteristic 2, x Λ'(x) is the terms of Λ whose degree is odd.
    odd_terms = [coefficient * ((len(degrees) - index) % 2) for index, coefficient in enumerate(locator)]
    # Y = X^(1 - fcr) Ω(1/X) / Λ'(1/X)
    for position, degree in zip(err_pos, degrees, strict=True):
        root = gf_pow(generator, -degree)
        slope = gf_poly_eval(odd_terms, root)
        if not slope:
            raise ReedSolomonError(f"Decoding failed: the position {position} is given twice")
        word[position] ^= gf_mul(gf_pow(root, fcr - 1), gf_div(gf_poly_eval(evaluator, root), slope))
    return word

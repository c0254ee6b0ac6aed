"""Elements and polynomials of the chosen field. A polynomial runs from its highest degree."""

from collections.abc import Sequence
from typing import TypeVar

from ._field import Symbols, chosen

_Polynomial = TypeVar("_Polynomial", bound=Sequence[int])


def gf_add(x: int, y: int) -> int:
    """x + y."""
    return x ^ y


def gf_sub(x: int, y: int) -> int:
    """x - y, which is x + y."""
    return x ^ y


def gf_neg(x: int) -> int:
    """-x, which is x."""
    return x


def gf_mul(x: int, y: int) -> int:
    """x y."""
    field = chosen.field
    return field.exp[field.log[x] + field.log[y]] if x and y else 0


def gf_div(x: int, y: int) -> int:
    """x / y."""
    if not y:
        raise ZeroDivisionError("division by the field's zero")
    field = chosen.field
    return field.exp[field.cycle + field.log[x] - field.log[y]] if x else 0


def gf_inverse(x: int) -> int:
    """1 / x."""
    return gf_div(1, x)


def gf_pow(x: int, power: int) -> int:
    """x to a power, which may be negative."""
    if not x:
        return gf_inverse(x) if power < 0 else int(power == 0)
    field = chosen.field
    return field.exp[field.log[x] * int(power) % field.cycle]


def gf_poly_scale(p: Sequence[int], x: int) -> Symbols:
    """The polynomial p times the element x."""
    return chosen.field.symbols(gf_mul(coefficient, x) for coefficient in p)


def gf_poly_add(p: Sequence[int], q: Sequence[int]) -> Symbols:
    """p + q, as long as the longer."""
    short, long = sorted([p, q], key=len)
    total = chosen.field.symbols(long)
    for index, coefficient in enumerate(short, len(long) - len(short)):
        total[index] ^= int(coefficient)
    return total


def gf_poly_neg(poly: _Polynomial) -> _Polynomial:
    """-poly, which is poly."""
    return poly


def _terms(poly: Sequence[int]) -> list[tuple[int, int]]:
    """The index and the logarithm of each coefficient that is not 0."""
    log = chosen.field.log
    return [(index, log[coefficient]) for index, coefficient in enumerate(poly) if coefficient]


def gf_poly_mul(p: Sequence[int], q: Sequence[int]) -> Symbols:
    """p q."""
    exp = chosen.field.exp
    product = [0] * (len(p) + len(q) - 1)
    terms = _terms(p)
    for shift, factor in _terms(q):
        for index, logarithm in terms:
            product[shift + index] ^= exp[factor + logarithm]
    return chosen.field.symbols(product)


def gf_poly_mul_simple(p: Sequence[int], q: Sequence[int]) -> Symbols:
    """Another name for `gf_poly_mul`."""
    return gf_poly_mul(p, q)


def gf_poly_square(poly: Sequence[int]) -> Symbols:
    """poly times itself."""
    return gf_poly_mul(poly, poly)


def gf_poly_div(dividend: Sequence[int], divisor: Sequence[int]) -> tuple[Symbols, Symbols]:
    """The quotient and the remainder."""
    field = chosen.field
    terms = _terms(divisor)
    if not terms:
        raise ZeroDivisionError("division by the zero polynomial")
    start = terms[0][0]
    rest = [(index - start, logarithm) for index, logarithm in terms[1:]]
    steps = max(len(dividend) - (len(divisor) - start) + 1, 0)
    # Each step turns the leading coefficient into one of the quotient, so the remainder is left behind them.
    work = field.symbols(dividend)
    exp = field.exp
    for step in range(steps):
        if work[step]:
            work[step] = gf_div(work[step], divisor[start])
            factor = field.log[work[step]]
            for index, logarithm in rest:
                work[step + index] ^= exp[factor + logarithm]
    return work[:steps], work[steps:]


def gf_poly_eval(poly: Sequence[int], x: int) -> int:
    """The value at x, by Horner's rule."""
    if not x:
        return int(poly[-1]) if len(poly) else 0
    exp = chosen.field.exp
    log = chosen.field.log
    shift = log[x]
    value = 0
    for coefficient in poly:
        value = exp[log[value] + shift] ^ coefficient if value else coefficient
    return int(value)

"""The package reedsolo 1.7, call for call. docs/python.md lists where it differs.

As there, the functions work in the field that `init_tables` or an `RSCodec` chose last, and `gf_exp`,
`gf_log` and `field_charac` describe that field. A polynomial runs from its highest degree.
"""

from typing import TYPE_CHECKING

from ._arithmetic import (
    gf_add,
    gf_div,
    gf_inverse,
    gf_mul,
    gf_neg,
    gf_poly_add,
    gf_poly_div,
    gf_poly_eval,
    gf_poly_mul,
    gf_poly_mul_simple,
    gf_poly_neg,
    gf_poly_scale,
    gf_poly_square,
    gf_pow,
    gf_sub,
)
from ._codec import RSCodec
from ._errors import ReedSolomonError
from ._field import Symbols as _Symbols
from ._field import chosen as _chosen
from ._field import init_tables
from ._moduli import find_prime_polys, gf_mult_noLUT, gf_mult_noLUT_slow, rwh_primes1
from ._stages import (
    rs_calc_syndromes,
    rs_correct_errata,
    rs_find_errata_locator,
    rs_find_error_evaluator,
    rs_find_error_locator,
    rs_find_errors,
    rs_forney_syndromes,
)
from ._words import (
    rs_check,
    rs_correct_msg,
    rs_correct_msg_nofsynd,
    rs_encode_msg,
    rs_generator_poly,
    rs_generator_poly_all,
    rs_simple_encode_msg,
)

__all__ = [
    "RSCodec",
    "ReedSolomonError",
    "field_charac",
    "find_prime_polys",
    "gf_add",
    "gf_div",
    "gf_exp",
    "gf_inverse",
    "gf_log",
    "gf_mul",
    "gf_mult_noLUT",
    "gf_mult_noLUT_slow",
    "gf_neg",
    "gf_poly_add",
    "gf_poly_div",
    "gf_poly_eval",
    "gf_poly_mul",
    "gf_poly_mul_simple",
    "gf_poly_neg",
    "gf_poly_scale",
    "gf_poly_square",
    "gf_pow",
    "gf_sub",
    "init_tables",
    "rs_calc_syndromes",
    "rs_check",
    "rs_correct_errata",
    "rs_correct_msg",
    "rs_correct_msg_nofsynd",
    "rs_encode_msg",
    "rs_find_errata_locator",
    "rs_find_error_evaluator",
    "rs_find_error_locator",
    "rs_find_errors",
    "rs_forney_syndromes",
    "rs_generator_poly",
    "rs_generator_poly_all",
    "rs_simple_encode_msg",
    "rwh_primes1",
]

gf_exp: _Symbols
gf_log: _Symbols
field_charac: int
_OF_THE_FIELD = {"gf_exp": "exp", "gf_log": "log", "field_charac": "cycle"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _OF_THE_FIELD:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_chosen.field, _OF_THE_FIELD[name])


def __dir__() -> list[str]:
    return [*globals(), *_OF_THE_FIELD]

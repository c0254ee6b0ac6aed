"""The exceptions of decoding. Bad arguments raise ValueError or TypeError."""


class Uncorrectable(Exception):
    """No codeword lies within the radius, or several are equally near."""

    __module__ = "alternant"


class BudgetSpent(Exception):
    """The search stopped before it had an answer; a codeword may still lie within the radius."""

    __module__ = "alternant"

"""The exceptions."""


class ReedSolomonError(Exception):
    """A message cannot be corrected."""

    __module__ = "alternant.reedsolo"


class NoWord(ReedSolomonError, ValueError):
    """What was received has a length or a symbol that no word has: damage, and a bad argument too."""

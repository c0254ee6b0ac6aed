"""Radio links: from a demodulator's symbols to corrected frames."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from ._arguments import checked_choices, whole
from ._code import Code
from ._soft import Values, soft_values
from ._symbols import BYTES, Array, Bytes


@dataclass(frozen=True)
class Frame:
    """The block code's message, whose marker starts at the channel symbol `offset`.

    `status` is clean, corrected or inferred, and `corrected` counts bytes, parity included. For an inferred
    frame, noise would have given one as good, since the frame before it, with a chance of at most 10 to the
    power of `log10_risk`. `inverted` says that the symbols were upside down.
    """

    message: bytes
    offset: int
    status: str
    inverted: bool
    corrected: int
    log10_risk: float | None


@dataclass(frozen=True)
class Summary:
    """Counts over a pass: its symbols, its frames of each kind, the bytes corrected, and the most in a frame.

    Where frames follow each other, `missed` counts the places between two that would have held one more.
    """

    symbols: int
    frames: int
    clean: int
    corrected: int
    inferred: int
    inverted: int
    bytes: int
    worst: int
    missed: int


@dataclass(frozen=True)
class LinkIdentification:
    """The link that gives the most `frames` without a search, and `notes` on what the capture cannot tell."""

    link: Link
    frames: int
    notes: tuple[str, ...]


def _symbols(given: Any) -> Array:
    """One row of int8 or float32."""
    if isinstance(given, np.ndarray):
        if given.dtype.kind == "c":
            raise TypeError("symbols are real; give z.real for BPSK, or z.view(z.real.dtype) for QPSK")
        if given.dtype.kind == "b":
            given = 2 * given.astype(np.int8) - 1
        elif given.dtype == np.uint8 and given.any() and given.max() == 1:
            raise ValueError("the array holds only 0 and 1; for hard decisions, give array.astype(bool)")
    values = soft_values(given, signed=True)
    if values.ndim > 2 or values.shape[1:] not in ((), (1,), (2,)):
        raise ValueError(
            f"expected one row of symbols, or a row for each pair, but the shape is {values.shape}"
        )
    return values.reshape(-1)


def links() -> dict[str, str]:
    """Each link's name, and a line about it."""
    return dict(_native.links())


class Link:
    """How a radio sends its frames, by a spec such as "usp" or "ccsds-tm:interleave=5".

    Symbols are positive for a one, on any scale. Bytes are signed, an array of uint8 lies around 128, and
    one of bool holds hard decisions. Threads may share a link.
    """

    def __init__(self, spec: str) -> None:
        self._link = _native.Link(spec)
        self.spec, self.name, self.backend = self._link.names()

    def __reduce__(self) -> tuple[type[Link], tuple[str]]:
        return Link, (self.spec,)

    def __repr__(self) -> str:
        return f"Link({self.spec!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Link) and self.spec == other.spec

    def __hash__(self) -> int:
        return hash(self.spec)

    @property
    def codes(self) -> tuple[Code, ...]:
        """The block codes of its frames."""
        return tuple(map(Code, self._link.codes()))

    @property
    def stages(self) -> dict[str, str]:
        """The setting of each stage, in the receiver's order."""
        return dict(self._link.stages())

    @property
    def frame_symbols(self) -> dict[int, int]:
        """For each length of message that it sends, the channel symbols of the frame."""
        return dict(self._link.sizes())

    @property
    def log10_noise_rate(self) -> float:
        """How often noise passes without a search.

        It is the common logarithm of a bound on the chance that a frame starts at any one symbol of noise.
        """
        return self._link.log10_noise_rate()

    def receiver(self, *, effort: int | None = None, risk: float | None = None) -> Receiver:
        """A receiver for symbols that come in pieces.

        `effort`, from 0 to 3, is how hard it searches for a frame that the block code fails. `risk` bounds
        the chance that a stretch of noise gives such a frame. The defaults are 2 and 1e-9.
        """
        return Receiver(self, effort=effort, risk=risk)

    def receive(
        self, symbols: Values, *, effort: int | None = None, risk: float | None = None
    ) -> list[Frame]:
        """The frames of a whole pass."""
        receiver = self.receiver(effort=effort, risk=risk)
        return receiver.push(symbols) + receiver.finish()

    def transmit(self, messages: Iterable[Bytes], *, ebn0: float | None = None, seed: int = 0) -> Array:
        """The channel symbols as float32, +1 or -1, with Gaussian noise if `ebn0` is given in dB."""
        if isinstance(messages, (*BYTES, str)):
            raise TypeError("messages must be a list of messages, even if there is only one")
        views = [memoryview(message) for message in messages]
        if any(view.itemsize != 1 for view in views):
            raise TypeError("a message must be bytes, or an array of uint8")
        return self._link.transmit([view.tobytes() for view in views], ebn0, whole("seed", seed))


class Receiver:
    """Takes symbols in pieces of any size, and gives the frames, which do not depend on the pieces."""

    def __init__(self, link: Link, *, effort: int | None = None, risk: float | None = None) -> None:
        if not isinstance(link, Link):
            raise TypeError(f"expected a Link, not {type(link).__name__}")
        self.link = link
        choices = checked_choices("auto", None, None, effort, risk)
        self._receiver = _native.Receiver(link._link, choices.effort, choices.risk)

    def push(self, symbols: Values) -> list[Frame]:
        """The frames that these symbols complete. After `finish`, they start a new pass."""
        return [Frame(*found) for found in self._receiver.push(_symbols(symbols))]

    def finish(self) -> list[Frame]:
        """Ends the pass, and gives the frames that were waiting for more symbols."""
        return [Frame(*found) for found in self._receiver.finish()]

    @property
    def summary(self) -> Summary:
        """The counts so far."""
        return Summary(*self._receiver.summary())


def identify_link(symbols: Values) -> LinkIdentification | None:
    """The link of an unknown capture, if any gives a frame. A few million symbols are enough."""
    found = _native.identify_link(_symbols(symbols).astype(np.float32, copy=False))
    if found is None:
        return None
    spec, frames, notes = found
    return LinkIdentification(Link(spec), frames, tuple(notes))


def viterbi(pairs: Values) -> bytes:
    """Decodes the convolutional code with k = 7 and rate 1/2, to bits that fill bytes from the top.

    A pair is the symbols of the polynomials 171 and 133 in octal, with a zero for one that was punctured.
    """
    symbols = _symbols(pairs)
    if symbols.size % 2:
        raise ValueError(f"there are {symbols.size} symbols, which are not whole pairs")
    return _native.viterbi(symbols)

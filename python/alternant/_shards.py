"""Erasure coding of buffers."""

from __future__ import annotations

from collections.abc import Sequence

from . import _native
from ._arguments import whole
from ._results import Mended
from ._symbols import Bytes, visible


def _plain(shard: Bytes) -> bytes:
    if isinstance(shard, bytes):
        return shard
    view = memoryview(visible(shard))
    if view.format == "O":
        raise TypeError("a shard must be a buffer of data, not an array of objects")
    return view.tobytes()


class Shards:
    """`data` buffers and `parity` more, at most 256 in all, of which any `data` restore the rest."""

    def __init__(self, data: int, parity: int) -> None:
        self.data = whole("data", data)
        self.parity = whole("parity", parity)
        self._shards = _native.Shards(self.data, self.parity)

    def __reduce__(self) -> tuple[type[Shards], tuple[int, int]]:
        return Shards, (self.data, self.parity)

    def __repr__(self) -> str:
        return f"Shards({self.data}, {self.parity})"

    def encode(self, data: Sequence[Bytes]) -> list[bytes]:
        """The parity shards."""
        return self._shards.encode([_plain(shard) for shard in data])

    def rebuild(self, shards: Sequence[Bytes | None]) -> list[bytes]:
        """All the shards, data first, given None for the missing. It trusts the others."""
        return self._restore(shards, mend=False, joint=False).shards

    def mend(self, shards: Sequence[Bytes | None]) -> tuple[list[bytes], list[int]]:
        """Like `rebuild`, but it also corrects silent corruption, and returns which shards had some."""
        return self._restore(shards, mend=True, joint=False)[:2]

    def mend_jointly(self, shards: Sequence[Bytes | None]) -> Mended:
        """Like `mend`, but it mends up to `parity` - 1 missing and corrupt shards in all.

        Where `mend` fails, it assumes that the same shards are wrong at neighbouring offsets. Noise then
        passes with a chance of at most 1e-9.
        """
        return self._restore(shards, mend=True, joint=True)

    def _restore(self, shards: Sequence[Bytes | None], *, mend: bool, joint: bool) -> Mended:
        given = [None if shard is None else _plain(shard) for shard in shards]
        return Mended(*self._shards.restore(given, mend, joint))

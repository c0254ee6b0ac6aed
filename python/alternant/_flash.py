"""Whole flash dumps: finding their layouts, correcting them, and writing an image back."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, BinaryIO, TypeAlias

import numpy as np

from . import _native
from ._arguments import checked_choices, whole
from ._code import Code
from ._identify import Identification
from ._results import Page
from ._symbols import Array, Bytes

Dump: TypeAlias = Bytes | Array | str | os.PathLike[str]
"""Bytes, or the path of a file, which is then not read into memory."""

PIECE = 1 << 20
"""The bytes that go to the native module at a time, unless a block has more."""


@dataclass(frozen=True)
class Region:
    """One layout of a dump, and its `pages`."""

    identification: Identification
    pages: range


@dataclass(frozen=True)
class Block:
    """An erase block, whose `status` is erased, clean, corrected, worn, bad or lost.

    For each of its `pages` it has the `bits` that were restored, those of the `worst` step, and the steps
    that `failed`.
    """

    number: int
    status: str
    pages: range
    bits: Array = field(compare=False, repr=False)
    worst: Array = field(compare=False, repr=False)
    failed: Array = field(compare=False, repr=False)


@dataclass(frozen=True)
class DecodedDump:
    """The `data` unless that went to a file, how the `blocks` fared, and a picture of them as SVG."""

    data: bytes = field(repr=False)
    blocks: list[Block] = field(repr=False)
    svg: str = field(repr=False)

    @property
    def failed_pages(self) -> list[int]:
        """The numbers of the pages in which a step failed, outside the bad blocks."""
        lost = (block for block in self.blocks if block.status == "lost")
        return [block.pages[index] for block in lost for index in np.flatnonzero(block.failed)]


def _bytes(dump: Dump) -> Array:
    if isinstance(dump, str | os.PathLike):
        return np.memmap(dump, np.uint8, "r") if os.path.getsize(dump) else np.empty(0, np.uint8)
    view = memoryview(dump)  # type: ignore[arg-type, unused-ignore]
    if view.itemsize != 1:
        raise TypeError("a dump must be bytes, an array of uint8, or a path")
    return np.frombuffer(view if view.c_contiguous else view.tobytes(), np.uint8)


def _choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _page_of(code: Code) -> Page:
    if not isinstance(code, Code):
        raise TypeError(f"expected a Code, not {type(code).__name__}")
    page = code.page
    if page is None:
        raise ValueError("this code has no flash pages; give a nand code the keys page and spare")
    return page


def identify_dump(dump: Dump, *, page: int | None = None, spare: int | None = None) -> list[Region]:
    """Finds the layouts of a raw flash dump, or raises LookupError with what was tried.

    The bytes of data in a `page`, and its `spare` bytes, are searched unless both are given.
    """
    if (page is None) != (spare is None):
        raise ValueError("give both page and spare, or neither")
    geometry = None if page is None else (whole("page", page, least=1), whole("spare", spare, least=1))
    found = _native.identify_dump(_bytes(dump), geometry)
    return [Region(Identification(*fields), range(start, stop)) for fields, start, stop in found]


def _selected(pages: range | None, length: int, raw: int) -> range:
    count, rest = divmod(length, raw)
    if pages is None and rest:
        raise ValueError(
            f"the dump ends inside page {count}, with {rest} of its {raw} bytes; "
            f"pages=range({count}) gives those before it"
        )
    pages = range(count) if pages is None else pages
    if not isinstance(pages, range) or pages.step != 1 or not 0 <= pages.start <= pages.stop <= count:
        raise ValueError(f"pages must be a range within the dump's {count} pages, not {pages!r}")
    return pages


def _pieces(pages: range, size: int) -> Iterator[range]:
    """They end at multiples of `size`."""
    for start in range(pages.start - pages.start % size, pages.stop, size):
        yield range(max(start, pages.start), min(start + size, pages.stop))


def decode_dump(
    code: Code,
    dump: Dump,
    *,
    pages: range | None = None,
    block: int | None = None,
    reads: Iterable[Dump] = (),
    output: str = "message",
    bad_blocks: str = "keep",
    file: BinaryIO | None = None,
    effort: int | None = None,
    risk: float | None = None,
) -> DecodedDump:
    """Corrects the `pages` of a raw flash dump, whose erase blocks have `block` pages.

    `output` is each page's data for "message", its data and its user bytes for "user", and all of it for
    "page". It goes to `file` if that is given. Blocks with a marker are treated as any other for
    `bad_blocks="keep"`, left out for "skip", and given as ones for "erase". `reads` are other dumps of the
    same chip. A step that fails is as it was read.
    """
    sizes = _page_of(code)
    _choice("output", output, ("message", "page", "user"))
    _choice("bad_blocks", bad_blocks, ("keep", "skip", "erase"))
    if isinstance(reads, bytes | bytearray | str | os.PathLike):
        raise TypeError("reads must be a list of the other reads, even if there is only one")
    block = sizes.usual_block if block is None else whole("block", block, least=1)
    sources = [_bytes(dump), *map(_bytes, reads)]
    if any(len(source) != len(sources[0]) for source in sources):
        raise ValueError(f"the reads have {[len(source) for source in sources]} bytes; they must be equal")
    chip = _native.Chip(code._code, checked_choices("auto", None, None, effort, risk))

    parts: list[bytes] = []
    blocks = []
    write = parts.append if file is None else file.write
    at_once = block * max(1, PIECE // (block * sizes.raw))
    for piece in _pieces(_selected(pages, len(sources[0]), sizes.raw), at_once):
        own, *others = (
            source[piece.start * sizes.raw : piece.stop * sizes.raw].tobytes() for source in sources
        )
        corrected, found = chip.decode(own, piece.start, block, others)
        for number, first, status, counts in found:
            blocks.append(
                Block(number, status, range(first, first + len(counts)), *np.array(counts, np.int32).T)
            )
            start = (first - piece.start) * sizes.raw
            raw = corrected[start : start + len(counts) * sizes.raw]
            if status == "bad" and bad_blocks != "keep":
                raw = b"\xff" * len(raw) if bad_blocks == "erase" else b""
            write(
                raw
                if output == "page"
                else _native.convert_pages(code._code, raw, first, output == "user", False)
            )
    return DecodedDump(b"".join(parts), blocks, chip.svg())


def encode_dump(
    code: Code, image: Dump, *, first_page: int = 0, user: bool = False, keep_erased: bool = False
) -> bytes:
    """The raw pages for an image that starts at `first_page` of its chip.

    With `user`, each page's data is followed by its user bytes. With `keep_erased`, a page that is all ones
    stays erased, as file systems expect.
    """
    sizes = _page_of(code)
    first_page = whole("first_page", first_page, most=1 << 48)
    size = sizes.data + (sizes.user if user else 0)
    content = _bytes(image)
    if len(content) % size:
        raise ValueError(f"the image ends inside page {len(content) // size}, and a page takes {size} bytes")
    rows = content.reshape(-1, size)
    parts = []
    for piece in _pieces(range(len(rows)), max(1, PIECE // size)):
        own = rows[piece.start : piece.stop]
        encoded = _native.convert_pages(code._code, own.tobytes(), first_page + piece.start, bool(user), True)
        raw = np.frombuffer(encoded, np.uint8).reshape(-1, sizes.raw).copy()
        if keep_erased:
            raw[(own == 0xFF).all(axis=1)] = 0xFF
        parts.append(raw.tobytes())
    return b"".join(parts)

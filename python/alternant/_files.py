"""Recovery files for files and folders."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from . import _native


@dataclass(frozen=True)
class Protection:
    """What `protect` did. `skipped` are links and other things that are neither files nor folders.

    `suspect` files differ from what the replaced recovery file says, though their size and time do not.
    If there are any, that recovery file is kept as `backup`.
    """

    recovery: Path
    recovery_bytes: int
    files: int
    bytes: int
    skipped: list[Path]
    suspect: list[Path]
    backup: Path | None


@dataclass(frozen=True)
class Problem:
    """A file or folder whose `damage` is changed, missing or replaced. If `newer`, that may be an edit.

    `found` is a whole copy of it under a new name, and `backup` is where `repair` kept what it replaced.
    """

    path: Path
    damage: str
    recoverable: bool
    newer: bool
    found: Path | None
    backup: Path | None


@dataclass(frozen=True)
class Report:
    """The state before any repair. One more burst could take the share `margin` of the data.

    `unprotected` counts the files made since `protect`. A report is true only if all is intact.
    """

    problems: list[Problem]
    files: int
    unprotected: int
    recovery_damaged: bool
    blocks: int
    damaged_blocks: int
    margin: float

    def __bool__(self) -> bool:
        return self.is_intact

    @property
    def is_intact(self) -> bool:
        """Whether there is nothing to repair."""
        return not self.problems and not self.recovery_damaged

    @property
    def is_recoverable(self) -> bool:
        """Whether everything can be, or was, restored."""
        return all(problem.recoverable for problem in self.problems)


def protect(path: str | PathLike[str], redundancy: str = "10%", *, force: bool = False) -> Protection:
    """Writes PATH.alternant, with a share such as "10%" or a size such as "500MiB" of parity."""
    return Protection(*_native.protect(path, redundancy, force))


def _report(path: str | PathLike[str], repairing: bool, output: str | PathLike[str] | None) -> Report:
    found = _native.verify(path, repairing, output)
    return Report([Problem(*problem) for problem in found[0]], *found[1:])


def verify(path: str | PathLike[str]) -> Report:
    """Checks a file or a folder against its recovery file, and writes nothing."""
    return _report(path, False, None)


def repair(path: str | PathLike[str], *, output: str | PathLike[str] | None = None) -> Report:
    """Restores what can be, keeping what it replaces as NAME.damaged, or writes a mended copy at `output`."""
    return _report(path, True, output)

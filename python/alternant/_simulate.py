"""Error rates by simulation. A run is a sequence of seeded parts, which merge in order."""

from collections.abc import Iterable
from dataclasses import dataclass

from . import _native
from ._arguments import Choices, checked_choices, optional_whole, whole
from ._code import Code
from ._link import Link


@dataclass(frozen=True)
class Counts:
    """How the words fared, and the share that `theory` says is lost, where it says.

    The `inferred` were found past the radius, and rightly.
    """

    words: int
    failed: int
    miscorrected: int
    undecided: int
    theory: float | None
    inferred: int = 0

    @property
    def lost(self) -> int:
        """The words that did not come back as they were sent."""
        return self.failed + self.miscorrected + self.undecided

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's 95% confidence interval for the share that is lost."""
        return _native.interval(self.words, self.lost)


@dataclass(frozen=True)
class Run:
    """A simulation with its arguments checked. It can be sent to other processes."""

    code: Code
    channel: str
    rate: float
    words: int
    seed: int
    enough: int | None
    burst_length: float
    choices: Choices
    soft: bool

    @classmethod
    def checked(
        cls,
        code: Code,
        channel: str,
        rate: float,
        words: int,
        seed: int,
        enough: int | None,
        burst_length: float,
        choices: Choices,
        soft: bool,
    ) -> "Run":
        if not isinstance(code, Code):
            raise TypeError(f"expected a Code, not {type(code).__name__}")
        words = whole("words", words, least=1)
        seed = whole("seed", seed)
        enough = optional_whole("enough", enough)
        return cls(
            code, channel, rate, words, seed, enough, burst_length, checked_choices(*choices), bool(soft)
        )

    def native(self) -> _native.Simulation:
        return _native.Simulation(
            self.code._code, self.channel, self.rate, self.seed, self.burst_length, self.choices, self.soft
        )

    def starts(self, parts: int) -> range:
        """The first part of each task of this many."""
        return range(0, -(-self.words // self.native().part_words()), parts)

    def task(self, start: int, parts: int) -> list[list[int]]:
        """The counts of each of these parts, on one core."""
        return self.native().run_parts(start, start + parts, self.words)

    def merge(self, tasks: Iterable[list[list[int]]]) -> Counts:
        total = [0] * 5
        for part in (part for task in tasks for part in task):
            total = [a + b for a, b in zip(total, part, strict=True)]
            if self.enough is not None and sum(total[1:4]) >= self.enough:
                break
        return self.counts(total)

    def counts(self, numbers: list[int]) -> Counts:
        words, failed, miscorrected, undecided, inferred = numbers
        return Counts(words, failed, miscorrected, undecided, self.native().theory(), inferred)


@dataclass(frozen=True)
class LinkRun:
    """The settings of a link's simulation, checked. The native module reads them by name."""

    frames: int
    enough: int | None
    seed: int
    soft: bool
    effort: int | None
    risk: float | None

    @classmethod
    def checked(cls, frames: int, enough: int | None, seed: int, choices: Choices, soft: bool) -> "LinkRun":
        frames = whole("words", frames, least=1)
        enough = optional_whole("enough", enough)
        seed = whole("seed", seed)
        algorithm, max_errors, budget, effort, risk, joint = checked_choices(*choices)
        if (algorithm, max_errors, budget, joint) != ("auto", None, None, False):
            raise ValueError("algorithm, max_errors, budget and joint are for codes, and this is a link")
        if effort is None and not soft:
            effort = 0
        return cls(frames, enough, seed, bool(soft), effort, risk)


def _simulate_link(link: Link, channel: str, rate: float, run: LinkRun) -> Counts:
    if channel != "awgn":
        raise ValueError(f"a link takes the channel awgn, not {channel!r}")
    words, failed, miscorrected, undecided, inferred = link._link.simulate(rate, run)
    return Counts(words, failed, miscorrected, undecided, None, inferred)


def simulate(
    code: Code | Link,
    channel: str,
    rate: float,
    words: int,
    *,
    seed: int = 0,
    enough: int | None = None,
    burst_length: float = 8.0,
    algorithm: str = "auto",
    max_errors: int | None = None,
    budget: int | None = None,
    soft: bool = False,
    effort: int | None = None,
    risk: float | None = None,
    joint: bool = False,
) -> Counts:
    """Sends `words` words over a channel, on all cores, and stops early once `enough` are lost.

    The channels are symbol, bit, erasure, burst and awgn. The counts for a seed are those of the command.
    With `soft`, the decoder gets the value that awgn leaves of each bit. A link takes only awgn, and its
    words are frames that go through the whole receiver.
    """
    choices = Choices(algorithm, max_errors, budget, effort, risk, joint)
    if isinstance(code, Link):
        return _simulate_link(code, channel, rate, LinkRun.checked(words, enough, seed, choices, soft))
    run = Run.checked(code, channel, rate, words, seed, enough, burst_length, choices, soft)
    return run.counts(run.native().run(run.words, run.enough))

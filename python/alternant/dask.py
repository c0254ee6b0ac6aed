"""Simulation and batch decoding on a Dask cluster. Install `alternant[dask]`."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import dask.array
import numpy as np
from distributed import Client, Future

from ._arguments import Choices, checked_choices, whole
from ._code import Code
from ._results import DecodedBatch
from ._simulate import Counts, Run
from ._symbols import Array

__all__ = ["decode_batch", "decode_soft_batch", "simulate"]

MOST_PARTS = 2**63
"""In a task, so that the number of its last part fits in 64 bits."""


def simulate(
    client: Client,
    code: Code,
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
    parts_per_task: int = 256,
    soft: bool = False,
    effort: int | None = None,
    risk: float | None = None,
    joint: bool = False,
) -> Counts:
    """`alternant.simulate` on a cluster, with exactly its counts. A part has up to 4,096 words."""
    choices = Choices(algorithm, max_errors, budget, effort, risk, joint)
    run = Run.checked(code, channel, rate, words, seed, enough, burst_length, choices, soft)
    parts_per_task = whole("parts_per_task", parts_per_task, least=1, most=MOST_PARTS)
    pending: deque[Future[Any]] = deque()

    def tasks() -> Iterator[list[list[int]]]:
        # Only a window of tasks exists at a time, however long the run.
        window = 4 * max(sum(client.nthreads().values()), 4)
        for start in run.starts(parts_per_task):
            pending.append(client.submit(run.task, start, parts_per_task, pure=False))
            if len(pending) > window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    try:
        return run.merge(tasks())
    finally:
        client.cancel(list(pending))


def decode_batch(
    code: Code,
    words: Any,
    erasures: Any = None,
    *,
    algorithm: str = "auto",
    max_errors: int | None = None,
    budget: int | None = None,
) -> tuple[Any, Any]:
    """`Code.decode_batch` over Dask arrays with a word in each row. The two results are lazy."""
    if words.ndim != 2:
        raise ValueError(f"expected 2 dimensions, but the shape is {words.shape}")
    algorithm, max_errors, budget, *_ = checked_choices(algorithm, max_errors, budget)
    words = dask.array.asanyarray(words).rechunk({1: -1})
    masks = [] if erasures is None else [dask.array.asarray(erasures).rechunk(words.chunks)]
    row = np.dtype(
        [("message", code.dtype, (code._code.message_length(words.shape[1]),)), ("count", np.int32)]
    )

    def decode(block: Array, mask: Array | None = None) -> Array:
        rows = np.empty(len(block), row)
        rows["message"], rows["count"] = code.decode_batch(
            block, mask, algorithm=algorithm, max_errors=max_errors, budget=budget
        )
        return rows

    rows = words.map_blocks(decode, *masks, drop_axis=1, meta=np.empty(0, row))
    return rows["message"], rows["count"]


def decode_soft_batch(
    code: Code,
    values: Any,
    *,
    algorithm: str = "auto",
    effort: int | None = None,
    risk: float | None = None,
    joint: bool = False,
) -> tuple[Any, Any, Any]:
    """`Code.decode_soft_batch` over a Dask array with a word's values in each row. The results are lazy."""
    if values.ndim != 2:
        raise ValueError(f"expected 2 dimensions, but the shape is {values.shape}")
    values = dask.array.asanyarray(values).rechunk({1: -1})

    def decode_rows(block: Array) -> DecodedBatch:
        return code.decode_soft_batch(block, algorithm=algorithm, effort=effort, risk=risk, joint=joint)

    # No rows at all are enough to check the arguments, and to learn the length of a message.
    length = decode_rows(np.empty((0, values.shape[1]), values.dtype)).messages.shape[1]
    row = np.dtype([("message", code.dtype, (length,)), ("count", np.int32), ("risk", np.float64)])

    def decode(block: Array) -> Array:
        rows = np.empty(len(block), row)
        rows["message"], rows["count"], rows["risk"] = decode_rows(block)
        return rows

    rows = values.map_blocks(decode, drop_axis=1, meta=np.empty(0, row))
    return rows["message"], rows["count"], rows["risk"]

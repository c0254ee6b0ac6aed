import os
import signal
import threading
import time

import dask.array
import numpy as np
import pytest
from distributed import Client, LocalCluster

import alternant
import alternant.dask

CODE = alternant.Code("dvb")


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize("enough", [None, 5000])
def test_a_cluster_gives_the_local_counts(client, enough):
    local = alternant.simulate(CODE, "symbol", 0.03, 300_001, seed=3, enough=enough)
    assert (
        alternant.dask.simulate(
            client, CODE, "symbol", 0.03, 300_001, seed=3, enough=enough, parts_per_task=3
        )
        == local
    )
    assert local.interval[0] < local.theory < local.interval[1]


def test_a_cluster_decodes_soft_values_as_one_machine_does(client):
    local = alternant.simulate(CODE, "awgn", 5.0, 1000, soft=True, effort=2)
    assert local.inferred > 0
    assert (
        alternant.dask.simulate(client, CODE, "awgn", 5.0, 1000, soft=True, effort=2, parts_per_task=1)
        == local
    )

    values = np.random.default_rng(1).normal(-1, 0.42, (40, 8 * CODE.n))
    results = dask.compute(*alternant.dask.decode_soft_batch(CODE, dask.array.from_array(values, (9, 100))))
    for result, expected in zip(results, CODE.decode_soft_batch(values), strict=True):
        assert np.array_equal(result, expected, equal_nan=True)


def test_batches_decode_over_a_dask_array(client):
    messages = np.random.default_rng(1).integers(256, size=(100, CODE.k), dtype=np.uint8)
    words = CODE.encode_batch(messages)
    mask = np.eye(*words.shape, dtype=bool)
    words[mask], words[:, -1] = 0, ~words[:, -1]
    decoded, counts = client.compute(
        alternant.dask.decode_batch(CODE, dask.array.from_array(words, (30, 50)), mask), sync=True
    )
    assert (decoded == messages).all() and (counts == 2).all()


def test_a_worker_killed_midway_changes_nothing(client):
    victim, killed = next(iter(client.run(os.getpid).values())), threading.Event()

    def kill_once_busy():
        while not any(client.processing().values()):
            time.sleep(0.005)
        os.kill(victim, signal.SIGKILL)
        killed.set()

    threading.Thread(target=kill_once_busy, daemon=True).start()
    counts = alternant.dask.simulate(client, CODE, "symbol", 0.03, 10_000_000, seed=4, parts_per_task=16)
    assert killed.is_set() and counts == alternant.simulate(CODE, "symbol", 0.03, 10_000_000, seed=4)

"""The package in a Python process: forks, signals, threads and memory."""

import subprocess
import sys

import pytest

import alternant

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it has neither fork nor SIGALRM")

PRELUDE = """
import os, signal, sys, threading, time
import numpy as np
import alternant
from alternant import Code
random = np.random.default_rng(1)
"""

# Each would take from many minutes to years.
ENDLESS = {
    "simulate": "alternant.simulate(Code('dvb'), 'symbol', 0.03, 1e18)",
    "simulate a search": "alternant.simulate(bch, 'bit', 0.3, 1e9, **search)",
    "minimum_distance": "Code('bch:n=511,t=29').minimum_distance(1e18)",
    "decode": "bch.decode(noise[0], **search)",
    "decode bytes": "bch.decode(np.packbits(noise[0]).tobytes()[:-1], **search)",
    "explain": "bch.explain(noise[0], **search)",
    "decode_batch": "bch.decode_batch(noise, **search)",
    "decode_stream": "Code('rs:n=255,k=55').decode_stream(stream, algorithm='pgz')",
}


def run(program):
    """The time limit only ends a process that hangs."""
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + program], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_a_forked_child_can_do_all_that_its_parent_did(tmp_path):
    program = f"""
import multiprocessing, pathlib
path = pathlib.Path({str(tmp_path / "data")!r})
path.write_bytes(random.bytes(300_000))
stream = Code("ccsds").encode(random.bytes(2230))

def work():
    counts = alternant.simulate(Code("dvb"), "symbol", 0.03, 20_000)
    files = alternant.protect(path, force=True).files
    reports = alternant.verify(path), alternant.repair(path)
    return counts, files, [bool(report) for report in reports], alternant.identify(stream)

expected = work()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(work).get(60) == expected)
"""
    assert run(program) == ["True"]


def test_an_exception_from_a_signal_handler_ends_any_long_call():
    program = f"""
bch = Code("bch:n=255,t=6")
search = dict(algorithm="groebner", max_errors=15, budget=10**18)
noise = random.integers(2, size=(100, 255), dtype=np.uint8)
stream = random.bytes(255 * 100_000)
signal.signal(signal.SIGALRM, signal.default_int_handler)
for call in {list(ENDLESS.values())!r}:
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    try:
        eval(compile(call, "call", "eval"))
    except KeyboardInterrupt:
        print(Code("rs:n=10,k=6").encode(b"planet").hex())
"""
    assert run(program) == ["706c616e6574ba951d30"] * len(ENDLESS)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a sparse file")
def test_an_interrupted_protect_leaves_nothing(tmp_path):
    with open(tmp_path / "data", "wb") as file:
        file.truncate(1 << 36)
    program = f"""
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.1)
try:
    alternant.protect({str(tmp_path / "data")!r}, "1%")
except KeyboardInterrupt:
    print(*os.listdir({str(tmp_path)!r}))
"""
    assert run(program) == ["data"]


def test_a_trace_too_large_to_keep_is_refused():
    code = alternant.Code("rs:field=2^16,n=12000,parity=11000")
    word = [1 + position % 999 for position in range(5000)] + [0] * 7000
    pytest.raises(ValueError, code.explain, word, algorithm="sugiyama").match("the limit is 33554432")
    assert code.explain([7] + [0] * 11999)[-1].values == {"errors": 1, "erasures": 0}


def test_a_signal_whose_handler_returns_changes_no_result():
    program = """
work = lambda: alternant.simulate(Code("dvb"), "symbol", 0.03, 300_000)
expected = work()
signal.signal(signal.SIGALRM, lambda *_: None)
signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
print(work() == expected)
signal.setitimer(signal.ITIMER_REAL, 0)
"""
    assert run(program) == ["True"]


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_an_interrupted_simulation_leaves_no_thread():
    program = """
before = len(os.listdir("/proc/self/task"))
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.1)
try:
    alternant.simulate(Code("dvb"), "symbol", 0.03, 1e18)
except KeyboardInterrupt:
    while len(os.listdir("/proc/self/task")) > before:
        time.sleep(0.01)
    print("ended")
"""
    assert run(program) == ["ended"]


def test_the_interpreter_exits_quietly_while_a_daemon_thread_simulates():
    program = """
threading.Thread(target=alternant.simulate, args=(Code("dvb"), "symbol", 0.03, 1e18), daemon=True).start()
time.sleep(0.1)
"""
    assert run(program) == []

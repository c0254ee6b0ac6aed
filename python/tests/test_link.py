import pickle

import numpy as np
import pytest

import alternant
from alternant import Link

CCSDS = Link("ccsds-tm:convolutional=ccsds")


def messages(link, count):
    random = np.random.default_rng(1)
    masks = [255, 255, 248] * 16 if link.name == "pocsag" else 255
    return (random.integers(0, 256, (count, max(link.frame_symbols))) & masks).astype(np.uint8)


@pytest.mark.parametrize("name", alternant.links())
def test_each_link_receives_what_it_sends(name):
    link = pickle.loads(pickle.dumps(Link(name)))
    sent = messages(link, 3)
    frames = link.receive(-link.transmit(sent, ebn0=9))
    assert [frame.message for frame in frames] == [row.tobytes() for row in sent]
    assert link.codes[0].n > link.codes[0].k and "sync" in link.stages and link.log10_noise_rate < -9


def test_symbols_may_be_of_any_kind():
    sent = messages(CCSDS, 2)
    floats = CCSDS.transmit(sent)
    small = (9 * floats).astype(np.int8)
    unsigned = (128 + 9 * floats).astype(np.uint8)
    kinds = [
        floats.astype(float),
        floats.tolist(),
        floats.reshape(-1, 2),
        floats > 0,
        small.tobytes(),
        unsigned,
    ]
    for symbols in [*kinds, (900 * floats).astype(np.int16), np.repeat(small, 2)[::2]]:
        assert CCSDS.receive(symbols) == CCSDS.receive(floats) != []


def test_pieces_give_the_frames_of_the_whole_and_a_summary():
    symbols = CCSDS.transmit(messages(CCSDS, 20), ebn0=2.0, seed=3)
    receiver = CCSDS.receiver()
    frames = [frame for piece in np.array_split(symbols, 97) for frame in receiver.push(piece)]
    frames += receiver.finish()
    assert frames == CCSDS.receive(symbols) and len(CCSDS.receive(symbols, effort=0)) < len(frames) == 20
    assert all((frame.log10_risk or 0) < -9 for frame in frames if frame.status == "inferred")
    summary = receiver.summary
    assert (summary.symbols, summary.clean + summary.corrected + summary.inferred) == (len(symbols), 20)
    assert summary.worst == max(frame.corrected for frame in frames) > 16


def test_a_capture_is_identified_and_noise_is_not():
    link = Link("ccsds-tm:interleave=3,convolutional=ccsds")
    found = alternant.identify_link(link.transmit(messages(link, 3), ebn0=4))
    assert (found.link, found.frames) == (link, 3)
    assert alternant.identify_link(np.random.default_rng(2).normal(size=9000)) is None


def test_soft_decisions_help_a_simulated_link():
    hard, soft = (alternant.simulate(Link("usp"), "awgn", 2.6, 60, soft=soft) for soft in (False, True))
    assert (hard.words, soft.lost) == (60, 0) and hard.lost > 30


def test_viterbi_decodes_a_marker():
    bits = np.unpackbits(np.frombuffer(bytes.fromhex("035d49c24ff2686b"), np.uint8)).astype(bool)
    bits[[20, 41]] ^= True
    assert alternant.viterbi(bits).hex() == alternant.viterbi(1e6 * (bits - 0.5)).hex() == "1acffc1d"


@pytest.mark.parametrize(
    "call, error, text",
    [
        (lambda: Link("ccsds"), ValueError, "ccsds-tm"),
        (lambda: CCSDS.receiver(effort=4), ValueError, "effort"),
        (lambda: CCSDS.receiver(risk=2), ValueError, "risk"),
        (lambda: CCSDS.receive(np.ones(9, complex)), TypeError, "QPSK"),
        (lambda: CCSDS.receive(np.array([0, 1], np.uint8)), ValueError, "bool"),
        (lambda: CCSDS.receive(np.ones((3, 3))), ValueError, "shape"),
        (lambda: CCSDS.transmit(bytes(223)), TypeError, "list"),
        (lambda: CCSDS.transmit([np.zeros(223)]), TypeError, "uint8"),
        (lambda: CCSDS.transmit([bytes(223), b"short"]), ValueError, "message 1: .* 5 bytes"),
        (lambda: alternant.simulate(CCSDS, "bit", 0.1, 9), ValueError, "awgn"),
        (lambda: alternant.simulate(CCSDS, "awgn", 3, 9, joint=True), ValueError, "for codes"),
        (lambda: alternant.viterbi([1.0]), ValueError, "pairs"),
    ],
)
def test_mistakes_are_named(call, error, text):
    with pytest.raises(error, match=text):
        call()

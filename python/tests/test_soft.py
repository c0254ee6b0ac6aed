"""Soft values, several reads, and joint decoding."""

import numpy as np
import pytest

import alternant
from alternant import Code, Uncorrectable

CCSDS = Code("ccsds")


def received(code, rows, deviation, seed=1):
    """Random messages, their words, and a noisy value for each bit."""
    random = np.random.default_rng(seed)
    messages = random.integers(0, code.alphabet_size, (rows, code.k)).astype(code.dtype)
    words = code.encode_batch(messages)
    bits = words[:, :, None] >> np.arange((code.alphabet_size - 1).bit_length())[::-1] & 1
    return messages, words, (2.0 * bits - 1 + random.normal(0, deviation, bits.shape)).reshape(rows, -1)


@pytest.mark.parametrize(
    ("spec", "deviation"),
    [
        ("ccsds", 0.41),
        ("bch:n=255,t=10", 0.53),
        ("rs:field=2^10,n=200,parity=30", 0.41),
        ("rs:field=251,parity=60", 0.445),
    ],
)
def test_a_batch_gives_what_each_word_does(spec, deviation):
    code = Code(spec)
    messages, _, values = received(code, 70, deviation)
    before = values.copy()
    found, counts, risks = code.decode_soft_batch(values)
    assert np.array_equal(values, before)
    assert np.array_equal(found[counts >= 0], messages[counts >= 0])
    assert np.nanmax(risks) <= -6 and (counts >= 0).sum() > 50
    for row in np.flatnonzero(counts >= 0)[-12:]:
        result = code.decode_soft(values[row])
        assert len(result.positions) == counts[row]
        assert result.log10_risk == (None if np.isnan(risks[row]) else risks[row])
        assert (result.status == "inferred") == (result.log10_risk is not None)


def test_values_may_be_of_any_type_scale_and_shape():
    messages, _, values = received(CCSDS, 8, 0.41)
    signed = np.clip(np.round(40 * values), -127, 127)
    for given in [
        values.astype(np.float16),
        values * 1e-200,
        values * 1e200,
        np.asfortranarray(values).astype(">f4"),
        values.reshape(8, 255, 8),
        values.tolist(),
        signed.astype(np.int8),
        signed.astype(np.int64) * 1000,
        (signed + 128).astype(np.uint8),
    ]:
        result = CCSDS.decode_soft_batch(given)
        assert np.array_equal(result.messages, messages) and not np.isnan(result.log10_risks).all()
    assert CCSDS.decode_soft_stream(signed.astype(np.int8).tobytes()).data == messages.tobytes()
    assert CCSDS.decode_soft_batch(values[:0]).messages.shape == (0, 223)


def test_a_long_stream_reports_each_risk():
    messages, _, values = received(CCSDS, 200, 0.40)
    result = CCSDS.decode_soft_stream(values)
    risks = CCSDS.decode_soft_batch(values).log10_risks
    assert result.data == messages.tobytes()
    assert np.array_equal(np.array([word.log10_risk for word in result.words], float), risks, equal_nan=True)
    assert "failed" in {word.status for word in CCSDS.decode_soft_stream(values, effort=0).words}


def test_reliabilities_may_come_beside_the_symbols():
    messages, words, _ = received(CCSDS, 3, 0)
    words[:, 10:32] ^= 0x5A
    sureness = np.full(words.shape, 200, np.uint8)
    sureness[:, 10:32] = 9
    assert np.array_equal(CCSDS.decode_soft_batch(sureness, words=words).messages, messages)
    assert CCSDS.decode(words.tobytes(), reliabilities=sureness).message == messages.tobytes()
    assert CCSDS.decode(words[0], reliabilities=np.repeat(sureness[0], 8)).status == "inferred"
    assert [step.name for step in CCSDS.explain(words[0], reliabilities=sureness[0])][-2:] == [
        "gmd",
        "inferred",
    ]
    with pytest.raises(Uncorrectable):
        CCSDS.decode(words[0], reliabilities=sureness[0], risk=1e-30)


def test_what_is_masked_nan_or_erased_says_nothing():
    messages, _, values = received(CCSDS, 1, 0.1)
    lost = np.zeros(values.shape, bool)
    lost[0, 80:280] = True
    values[lost] = 50
    assert CCSDS.decode_soft_batch(values, effort=1).counts.tolist() == [-1]
    for result in [
        CCSDS.decode_soft_batch(np.ma.array(values, mask=lost)),
        CCSDS.decode_soft_batch(np.where(lost, np.nan, values)),
        CCSDS.decode_soft_batch(values, lost[:, ::8]),
    ]:
        assert np.array_equal(result.messages, messages)
    with pytest.raises(Uncorrectable):
        CCSDS.decode_soft(np.zeros(2040))


def test_two_reads_give_what_neither_does():
    code = Code("nand:size=512,t=8")
    random = np.random.default_rng(2)
    data = random.bytes(512 * 100)
    sent = np.unpackbits(np.frombuffer(code.encode(data), np.uint8)).reshape(100, -1)
    first, second = (sent ^ (random.random(sent.shape).argsort(axis=1) < 14) for _ in range(2))
    assert code.decode(np.packbits(first).tobytes(), reads=[np.packbits(second)]).message == data
    assert np.array_equal(code.decode(first[0], reads=[second[0]]).codeword, sent[0])


def test_a_burst_and_corrupt_shards_are_mended_jointly():
    code = Code("ccsds:interleave=5")
    random = np.random.default_rng(3)
    frame = bytearray(code.encode(bytes(1115)))
    frame[400:525] = random.bytes(125)
    assert code.decode(frame, joint=True).log10_risk < -9
    assert [code.decode_batch([frame], joint=joint)[1][0] > 0 for joint in (False, True)] == [False, True]

    shards = alternant.Shards(10, 4)
    data = [random.bytes(2000) for _ in range(10)]
    sent = data + shards.encode(data)
    damaged = [random.bytes(2000) if index in (1, 4, 12) else shard for index, shard in enumerate(sent)]
    with pytest.raises(Uncorrectable):
        shards.mend(damaged)
    assert shards.mend_jointly(damaged)[:2] == (sent, [1, 4, 12])


def test_a_soft_simulation_counts_the_inferred():
    code = Code("bch:n=63,t=3")
    hard, soft = (alternant.simulate(code, "awgn", 4, 3000, soft=True, effort=effort) for effort in (0, 2))
    assert 10 * soft.lost < hard.lost and soft.inferred > 0 == hard.inferred
    assert soft.theory is None and hard.interval[0] < hard.theory < hard.interval[1]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: CCSDS.decode_soft(np.ones(2041)), ValueError, "2041"),
        (lambda: CCSDS.decode_soft(np.ones(2040, complex)), TypeError, "real"),
        (lambda: CCSDS.decode_soft(np.ones(2040, bool)), TypeError, "real"),
        (lambda: CCSDS.decode_soft(np.ones(2040, np.uint8)), ValueError, "hard decisions"),
        (lambda: CCSDS.decode_soft(np.ones(2040, np.uint16)), TypeError, "sign"),
        (lambda: CCSDS.decode_soft(np.ones(2040), effort=4), ValueError, "effort"),
        (lambda: CCSDS.decode_soft(np.ones(2040), risk="low"), TypeError, "risk"),
        (lambda: CCSDS.decode_soft(np.ones(2040), risk=2), ValueError, "risk"),
        (lambda: CCSDS.decode_soft_batch(np.ones(2040)), ValueError, "row"),
        (lambda: CCSDS.decode_soft_batch(np.ones((2, 2041))), ValueError, "2041"),
        (
            lambda: CCSDS.decode_soft_batch(np.ones((2, 255)), words=np.zeros((3, 255), int)),
            ValueError,
            "shape",
        ),
        (lambda: CCSDS.decode_soft_stream(np.ones(2043)), ValueError, "last byte"),
        (lambda: CCSDS.decode(bytes(255), reliabilities=[1] * 254), ValueError, "254 reliabilities"),
        (lambda: CCSDS.decode(bytes(255), reads=[bytes(254)]), ValueError, "read 0 has 254"),
        (lambda: CCSDS.decode(bytes(255), reads=bytes(255)), TypeError, "list"),
        (lambda: CCSDS.decode(bytes(255), joint=True), ValueError, "interleave"),
        (lambda: alternant.simulate(CCSDS, "bit", 0.1, 10, soft=True), ValueError, "awgn"),
    ],
)
def test_a_bad_argument_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()

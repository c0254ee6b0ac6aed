"""What NumPy's users hand over means what they expect, or is refused with the cause."""

from array import array

import numpy as np
import pytest

import alternant
from alternant import Code

A = Code("rs:n=10,k=6")
PLANET = bytes.fromhex("706c616e6574ba951d30")
GAPS = [2, 3, 7, 9]
MASK = np.isin(np.arange(10), GAPS)
DAMAGED = np.where(MASK, 0, np.frombuffer(PLANET, np.uint8)).astype(np.uint8)


@pytest.mark.parametrize(
    "erasures", [MASK, MASK.tolist(), list(MASK), np.nonzero(MASK), np.array(GAPS, np.uint8), set(GAPS)]
)
def test_erasures_are_positions_or_a_mask_in_every_method(erasures):
    for word in [DAMAGED, DAMAGED.tobytes()]:
        assert A.decode(word, erasures).positions == GAPS
        assert A.decode_stream(word, erasures).data == b"planet"
        assert A.decode_list(word, erasures).tobytes() == PLANET
        assert A.explain(word, erasures)[-1].values == {"errors": 0, "erasures": 4}


@pytest.mark.parametrize(
    "erasures, kind, cause",
    [
        ([True, False], ValueError, "2 entries, but the input has 10"),
        ([True, 3], TypeError, "not both"),
        (MASK.astype(int), ValueError, "astype"),
        ([1.0], TypeError, "not float"),
        (3, TypeError, "not int"),
        ([10**50], ValueError, "outside"),
        (range(10**15), ValueError, "outside"),
    ],
)
def test_erasures_that_are_neither_are_refused(erasures, kind, cause):
    for word in [DAMAGED, DAMAGED.tobytes()]:
        pytest.raises(kind, A.decode, word, erasures).match(cause)


@pytest.mark.parametrize("dtype, filler", [(np.uint8, 0), (np.int64, -1)])
def test_what_a_masked_array_hides_is_erased(dtype, filler):
    word = np.ma.array(np.where(MASK, filler, DAMAGED.astype(dtype)), mask=MASK)
    assert A.decode(word).message.tobytes() == A.decode_stream(word).data == b"planet"
    assert A.decode_list(word).tobytes() == PLANET
    for batch in [np.ma.stack([word, word]), [word, word]]:
        messages, counts = A.decode_batch(batch)
        assert messages.tobytes() == b"planet" * 2 and counts.tolist() == [4, 4]
    pytest.raises(alternant.Uncorrectable, A.decode, word, [0])
    assert A.decode_batch([word], [np.arange(10) == 0])[1].tolist() == [-1]


def test_masked_bytes_erase_the_symbols_that_lie_in_them():
    for spec, erased in [("rs:field=2^16,n=9,k=5", [1]), ("nand:size=512,t=4", list(range(24, 32)))]:
        stream = np.ma.array(np.frombuffer(Code(spec).encode(b"planet"), np.uint8).copy())
        stream[3] = np.ma.masked
        assert Code(spec).decode_stream(stream).words[0].positions == erased


def test_only_decoding_can_do_without_a_value():
    word = np.ma.array(DAMAGED, mask=MASK)
    for call in [
        lambda: A.encode(word[:6]),
        lambda: A.encode_batch([word[:6]]),
        lambda: A.message(word),
        lambda: A.is_codeword(word),
        lambda: alternant.identify([word]),
        lambda: alternant.Shards(1, 1).encode([word]),
    ]:
        pytest.raises(ValueError, call).match("2] is masked")
    assert A.encode(np.ma.array(list(b"planet"))).tobytes() == PLANET


@pytest.mark.parametrize("spec", ["rs:n=10,k=6", "rs:field=2^10,n=10,k=6"])
@pytest.mark.parametrize("form", [list, np.array, lambda s: np.array(s, ">u2"), lambda s: array("q", s)])
def test_wide_integers_are_symbols_and_never_memory(spec, form):
    code = Code(spec)
    word = code.encode(list(b"planet"))
    data = word[:6].astype(code.dtype.newbyteorder("<")).tobytes()
    stream = form([0, *word[1:].tolist(), *word.tolist()])
    result = code.decode_stream(stream)
    assert result.data == data * 2 and [word.positions for word in result.words] == [[0], []]
    view = memoryview(np.array(stream, np.int64))
    assert code.decode(view).message == data * 2
    assert code.is_codeword(view[10:]) and code.message(view[10:]) == data


def test_a_memoryview_of_any_data_is_encoded_as_its_bytes():
    for data in [np.arange(5), np.ones(3)]:
        assert A.decode(A.encode(memoryview(data))).message == data.tobytes()


@pytest.mark.parametrize(
    "spec, stream, kind, cause",
    [
        ("rs:n=10,k=6", np.zeros(10), TypeError, "float64"),
        ("rs:n=10,k=6", np.array(list(PLANET), object), TypeError, "object"),
        ("rs:n=10,k=6", np.full(10, 256), ValueError, "is 256"),
        ("rs:n=10,k=6", np.zeros((5, 8), int), ValueError, "decode_batch"),
        ("rs:n=10,k=6", "706c", TypeError, "not text"),
        ("rs:n=10,k=6", 10, TypeError, "single number"),
        ("pocsag", np.zeros(32, bool), TypeError, "packed"),
        ("pocsag", np.eye(1, 32, dtype=np.uint8), ValueError, "only 0 and 1"),
    ],
)
def test_an_array_that_is_no_stream_is_refused(spec, stream, kind, cause):
    pytest.raises(kind, Code(spec).decode_stream, stream).match(cause)


@pytest.mark.parametrize(
    "rows",
    [[[1] * 6, [1] * 5], [np.ones(6, int), np.ones(5, int)], [b"planet", [1] * 5], (b"planet", b"comet")],
)
def test_a_ragged_batch_is_refused_with_its_row(rows):
    for call in [A.encode_batch, A.decode_batch]:
        pytest.raises(ValueError, call, rows).match("row 0 has 6 symbols and row 1 has 5")


def test_the_rows_of_a_batch_may_differ_in_form():
    rows = [b"planet", list(b"planet"), memoryview(np.array(list(b"planet"))), np.frombuffer(b"planet", "u1")]
    assert A.encode_batch(rows).tobytes() == PLANET * 4


def test_a_whole_float_or_a_numpy_integer_is_a_count():
    expected = alternant.simulate(A, "bit", 0.1, 1000, seed=7, enough=10, max_errors=1)
    assert alternant.simulate(A, "bit", 0.1, 1e3, seed=np.uint8(7), enough=1e1, max_errors=1.0) == expected
    assert A.minimum_distance(1e6).exact == 5


@pytest.mark.parametrize(
    "name, call",
    [
        ("seed", lambda value: alternant.simulate(A, "bit", 0.1, 9, seed=value)),
        ("words", lambda value: alternant.simulate(A, "bit", 0.1, value)),
        ("enough", lambda value: alternant.simulate(A, "bit", 0.1, 9, enough=value)),
        ("budget", A.minimum_distance),
        ("budget", lambda value: A.decode_list(PLANET, budget=value)),
        ("max_errors", lambda value: A.decode(PLANET, max_errors=value)),
        ("length", lambda value: alternant.identify(PLANET, length=value)),
        ("spare", lambda value: alternant.identify(PLANET, page=512, spare=value)),
        ("parity", lambda value: alternant.Shards(2, value)),
    ],
)
def test_a_number_that_is_no_count_is_refused_by_name(name, call):
    for value in [-1, 2**64, 1.5, float("nan"), float("inf")]:
        pytest.raises(ValueError, call, value).match(name)
    pytest.raises(TypeError, call, "7").match(name)


@pytest.mark.parametrize(
    "spec", ["dvb", "kp4", "ccsds:interleave=5", "pocsag", "nand:size=512,t=4,page=2048,spare=64"]
)
def test_a_long_stream_is_coded_as_its_blocks_are(spec):
    """It is longer than the pieces in which the library gets it."""
    code = Code(spec)
    block = {"kp4": 1028, "pocsag": 3}.get(spec, 2048 if "page" in spec else code.k)
    blocks = [bytes([0, 0, index % 4 * 8] if block == 3 else [index % 3] * block) for index in range(3)]
    count = 200_000 // block // 3
    word = code.encode(blocks[1])
    stream = code.encode(b"".join(blocks) * count)
    assert stream == b"".join(map(code.encode, blocks)) * count
    symbols = 8 * len(word) // {"kp4": 16}.get(spec, 1 if code.alphabet_size == 2 else 8)
    erased = list(range(symbols - code.n if "page" not in spec else 0, 3 * count * symbols, symbols))
    result = code.decode(stream, erased[::-1])
    assert (result.message, result.positions) == (b"".join(blocks) * count, erased)
    assert code.message(stream) == result.message


def test_a_fault_late_in_a_long_stream_is_placed_from_its_start():
    code = Code("rs:field=16,n=10,k=6")
    for call in [code.encode, code.decode, code.message, code.decode_stream]:
        pytest.raises(ValueError, call, bytes(299_999) + b"\x10").match("299999")


@pytest.mark.parametrize("spec", ["ccsds:interleave=5", "kp4", "rs:field=2^20,n=30,k=20", "pocsag"])
def test_a_long_batch_is_coded_as_its_rows_are(spec):
    code = Code(spec)
    messages = np.random.default_rng(1).integers(code.alphabet_size, size=(100_000 // code.n, code.k))
    words = code.encode_batch(messages)
    assert (code.decode_batch(words)[1] == 0).all()
    mask = np.arange(code.n) == np.arange(len(words))[:, None] % code.k
    decoded, counts = code.decode_batch(words ^ mask, mask)
    assert (decoded == messages).all() and (counts == 1).all()

"""`alternant.reedsolo` beside the package that it replaces."""

import inspect
import pickle
import random
from array import array

import numpy as np
import pytest
import reedsolo

import alternant.reedsolo

ours, theirs = alternant.reedsolo, reedsolo
PLANET = bytes.fromhex("706c616e6574ba951d30")
# RSCodec(4), as version 0.1.0 pickled it.
FIRST_RELEASE_CODEC = (
    "80049531010000000000008c12616c7465726e616e742e72656564736f6c6f948c075253436f6465639493942981947d9428"
    "8c0c6669656c645f636861726163944bff8c046e73796d944b048c03666372944b008c047072696d944d1d018c0967656e65"
    "7261746f72944b028c05635f657870944b088c056e73697a65944bff8c065f636f646573947d944b048c0f616c7465726e61"
    "6e742e5f636f6465948c04436f64659493948c8972733a6669656c643d325e382c6d6f64756c75733d30783131642c67656e"
    "657261746f723d322c66697273742d726f6f743d302c737465703d312c6e3d3235352c6b3d3235312c6f726465723d686967"
    "682d66697273742c656e636f64696e673d73797374656d617469632c62617369733d706f6c796e6f6d69616c2c696e746572"
    "6c656176653d3194859452947375622e"
)
FIELDS = [(0x11D, 2, 8), (0x11B, 3, 8), (0x187, 2, 8), (0xFD, 3, 7), (0x13, 2, 4), (0x409, 2, 10)]


@pytest.fixture(autouse=True)
def default_field():
    agree("init_tables")


def agree(name, *arguments, **keywords):
    """Calls a function of both packages, which must return equal values of the same types."""
    result, expected = (getattr(module, name)(*arguments, **keywords) for module in (ours, theirs))
    assert repr(result) == repr(expected), (name, arguments, keywords)
    return result


def random_field(draw):
    """Chooses a field in both packages, and returns its generator and its size."""
    prim, generator, bits = draw.choice(FIELDS)
    agree("init_tables", prim, generator, bits)
    return generator, 1 << bits


def damaged_word(draw, beyond=0):
    """A codeword, the same with errata up to the radius, its erasures, and the keywords of its code."""
    generator, size = random_field(draw)
    nsym, code = draw.randint(2, 8), {"fcr": draw.randrange(size), "generator": generator}
    sent = agree("rs_encode_msg", draw.choices(range(size), k=draw.randint(2, 7)), nsym, **code)
    erasures = draw.randint(0, nsym)
    errors = (nsym - erasures) // 2 + beyond if beyond else draw.randint(0, (nsym - erasures) // 2)
    places = draw.sample(range(len(sent)), erasures + errors)
    word = sent[:]
    for place in places:
        word[place] ^= draw.randrange(1, size)
    return sent, word, places[:erasures], nsym, code


def test_every_function_is_there_with_the_same_parameters():
    def parameters(function):
        return [(item.name, item.default) for item in inspect.signature(function).parameters.values()]

    imported = {}
    exec("from alternant.reedsolo import *", imported)
    for owner, replacement in [(vars(theirs), imported), (vars(theirs.RSCodec), vars(ours.RSCodec))]:
        for name, item in owner.items():
            if inspect.isfunction(item) and name != "_bytearray":
                assert parameters(replacement[name]) == parameters(item), name
    assert {"gf_exp", "gf_log", "field_charac", "ReedSolomonError"} < set(imported)


@pytest.mark.parametrize("bits", range(2, 9))
def test_the_same_moduli_are_found(bits):
    for generator in [2, 3]:
        agree("find_prime_polys", generator, bits)
        agree("find_prime_polys", generator, bits, fast_primes=True)
        agree("find_prime_polys", generator, bits, fast_primes=True, single=True)
    agree("rwh_primes1", 2**bits)


@pytest.mark.parametrize("seed", range(30))
def test_arithmetic_agrees(seed):
    draw = random.Random(seed)
    _, size = random_field(draw)
    assert (ours.gf_exp, ours.gf_log, ours.field_charac) == (theirs.gf_exp, theirs.gf_log, size - 1)
    x, y = draw.choice([0, draw.randrange(size)]), draw.randrange(1, size)
    for name in ["gf_add", "gf_sub", "gf_mul", "gf_div", "gf_mult_noLUT", "gf_mult_noLUT_slow"]:
        agree(name, x, y)
    agree("gf_mult_noLUT", x, y, size + 3, size)
    agree("gf_mult_noLUT", x, y, carryless=False)
    agree("gf_mult_noLUT_slow", x, y, size + 3)
    agree("gf_neg", x)
    agree("gf_inverse", y)
    agree("gf_pow", y, draw.randint(-999, 999))
    p, q = (draw.choices([0, 1, y, size - 1], k=draw.randint(1, 9)) for _ in range(2))
    for name in ["gf_poly_mul", "gf_poly_mul_simple"]:
        agree(name, p, q)
    agree("gf_poly_add", ours.gf_poly_scale(p, 1), q)
    agree("gf_poly_div", p, [1, *q])
    agree("gf_poly_scale", p, x)
    agree("gf_poly_eval", p, x)
    agree("gf_poly_neg", p)
    agree("gf_poly_square", [y, *p, y])


@pytest.mark.parametrize("seed", range(100))
def test_whole_words_agree(seed):
    sent, word, erased, nsym, code = damaged_word(random.Random(seed))
    polynomial = agree("rs_generator_poly", nsym, **code)
    assert agree("rs_generator_poly_all", nsym + 1, **code)[nsym] == polynomial
    assert agree("rs_encode_msg", sent[:-nsym], nsym, gen=polynomial) == sent
    assert agree("rs_simple_encode_msg", sent[:-nsym], nsym, **code) == sent
    assert agree("rs_check", word, nsym, **code) == (word == sent)
    message, parity, errata = agree("rs_correct_msg", word, nsym, erase_pos=erased, **code)
    assert message + parity == sent
    assert ours.rs_correct_msg_nofsynd(word, nsym, erase_pos=erased, **code) == (message, parity, errata)


@pytest.mark.parametrize("seed", range(100))
def test_each_stage_of_decoding_agrees(seed):
    sent, word, erased, nsym, code = damaged_word(random.Random(seed))
    n, generator = len(word), code["generator"]
    syndromes = agree("rs_calc_syndromes", word, nsym, **code)
    forney = agree("rs_forney_syndromes", syndromes, erased, n, generator)
    locator = agree("rs_find_error_locator", forney, nsym, erase_count=len(erased))
    errors = agree("rs_find_errors", locator[::-1], n, generator)
    known = agree("rs_find_errata_locator", [n - 1 - place for place in erased], generator)
    whole = agree("rs_find_error_locator", syndromes, nsym, known, len(erased))
    agree("rs_find_error_evaluator", syndromes[::-1], whole, len(whole) - 1)
    assert agree("rs_correct_errata", word, syndromes, erased + errors, **code) == sent


@pytest.mark.parametrize("seed", range(60))
def test_past_the_radius_the_stages_and_the_library_give_one_verdict(seed):
    _, word, erased, nsym, code = damaged_word(random.Random(seed), beyond=1)

    def by_stages():
        syndromes = ours.rs_calc_syndromes(word, nsym, **code)
        forney = ours.rs_forney_syndromes(syndromes, erased, len(word), code["generator"])
        locator = ours.rs_find_error_locator(forney, nsym, erase_count=len(erased))
        errors = ours.rs_find_errors(locator[::-1], len(word), code["generator"])
        return ours.rs_correct_errata(word, syndromes, erased + errors, **code)

    try:
        message, parity, _ = ours.rs_correct_msg(word, nsym, erase_pos=erased, **code)
    except ours.ReedSolomonError:
        pytest.raises(ours.ReedSolomonError, by_stages)
    else:
        assert by_stages() == message + parity


def test_unusual_words_agree():
    agree("rs_correct_msg", agree("rs_encode_msg", b"", 4), 4)
    agree("rs_correct_msg", b"\0\7\0\0", 4, erase_pos=[3])
    agree("rs_encode_msg", b"planet", 0)
    agree("rs_encode_msg", b"planet", 3, gen=[1, 9, 77, 5])
    agree("rs_encode_msg", b"planet", 4, fcr=-3)
    # 8 has the order 85.
    agree("rs_correct_msg", b"#" + agree("rs_encode_msg", b"planet", 4, generator=8)[1:], 4, generator=8)
    assert agree("rs_check", agree("rs_encode_msg", bytes(range(99)), 4, generator=8), 4, generator=8)
    for module in [ours, theirs]:
        pytest.raises(ValueError, module.rs_encode_msg, bytes(252), 4).match("Message is too long")
        pytest.raises(ValueError, module.rs_correct_msg, bytes(256), 4).match("Message is too long")
        with pytest.raises(module.ReedSolomonError, match="Too many erasures"):
            module.rs_correct_msg(PLANET, 4, erase_pos=[0, 1, 2, 3, 4])


def test_the_functions_follow_the_last_codec_and_codecs_follow_nothing():
    wide, narrow = ours.RSCodec(4, c_exp=10), ours.RSCodec(4, prim=0x187)
    assert ours.rs_encode_msg(b"planet", 4) == narrow.encode(b"planet") != PLANET
    assert wide.encode([1000]) == ours.rs_encode_msg([1000], 4) and ours.field_charac == 1023
    ours.init_tables()
    assert narrow.encode(b"planet") == theirs.RSCodec(4, prim=0x187).encode(b"planet")


@pytest.mark.parametrize(
    "keywords",
    [{}, {"nsize": 12, "single_gen": False}, {"c_exp": 9, "fcr": 600}, {"c_exp": 4, "prim": 25, "nsize": 20}],
)
def test_a_codec_has_the_same_attributes(keywords):
    codec, peer = ours.RSCodec(4, **keywords), theirs.RSCodec(4, **keywords)
    for copy in [codec, pickle.loads(pickle.dumps(codec))]:
        assert {name: getattr(copy, name) for name in vars(peer)} == vars(peer)
        assert copy.encode([1, 2, 3]) == peer.encode([1, 2, 3])


def test_a_codec_that_the_first_release_pickled_still_works():
    codec = pickle.loads(bytes.fromhex(FIRST_RELEASE_CODEC))
    assert codec.encode(b"planet") == PLANET and codec.gen == {4: bytearray([1, 15, 54, 120, 64])}


@pytest.mark.parametrize("bits", [8, 12])
def test_data_may_be_text_or_any_sequence_of_integers(bits):
    codec = ours.RSCodec(4, c_exp=bits)
    symbols = list("plané".encode("latin-1"))
    expected = theirs.RSCodec(4, c_exp=bits).encode(symbols)
    for data in [
        "plané",
        bytearray(symbols),
        memoryview(bytes(symbols)),
        np.array(symbols),
        array("H", symbols),
    ]:
        assert codec.encode(data) == expected
    assert list(codec.decode(np.array(expected), erase_pos=np.array([1]))[0]) == symbols


@pytest.mark.parametrize("received", [b"p", PLANET[:4], PLANET + b"ar", bytes(3)])
def test_a_runt_is_an_error_that_old_and_new_programs_catch(received):
    codec = ours.RSCodec(4, nsize=10)
    for kind in [ours.ReedSolomonError, ValueError]:
        pytest.raises(kind, codec.decode, received)
    assert codec.check(received)[-1] is False


def test_the_functions_are_right_where_reedsolo_is_not():
    assert (ours.gf_pow(0, 5), ours.gf_pow(0, 0)) == (0, 1)
    pytest.raises(ZeroDivisionError, ours.gf_inverse, 0)
    assert ours.gf_poly_square([2, 0]) == bytes([4, 0, 0])
    assert ours.gf_poly_div(ours.gf_poly_mul([7, 9], [5, 3]), [5, 3]) == (bytes([7, 9]), bytes(1))
    assert ours.rs_encode_msg([1], 2, gen=[1, 0, 5]) == bytes([1, 0, 5])
    pytest.raises(ValueError, ours.init_tables, 0x11B).match("find_prime_polys")
    assert ours.rs_encode_msg(b"planet", 4) == PLANET


@pytest.mark.parametrize("seed", range(60))
def test_the_codec_equals_reedsolo(seed):
    draw = random.Random(seed)
    keywords = draw.choice(
        [
            {},
            {"nsize": 30},
            {"prim": 0x11B, "generator": 3},
            {"c_exp": 5},
            {"nsize": 300},
            {"c_exp": 10, "nsize": 99},
        ]
    )
    nsym, fcr = draw.randint(2, 20), draw.randint(0, 25)
    codec, peer = (module.RSCodec(nsym, fcr=fcr, **keywords) for module in (ours, theirs))
    assert (codec.nsize, codec.c_exp, codec.prim) == (peer.nsize, peer.c_exp, peer.prim)
    for limits in [{}, {"errors": 1}, {"erasures": 1}]:
        assert codec.maxerrata(**limits) == peer.maxerrata(**limits)
    data = draw.choices(range(1 << codec.c_exp), k=draw.randint(1, 2 * codec.nsize))
    word = codec.encode(data)
    assert word == peer.encode(data) and type(word) is type(peer.encode(data))

    erased = []
    for start in range(0, len(word), codec.nsize):
        errors = draw.randint(0, nsym // 2)
        places = draw.sample(
            range(start, min(start + codec.nsize, len(word))), draw.randint(errors, nsym - errors)
        )
        erased += places[errors:]
        for place in places:
            word[place] ^= draw.randint(1, codec.field_charac)
    assert codec.check(word) == peer.check(word)
    (message, codeword, errata), expected = (
        codec.decode(word, erase_pos=erased),
        peer.decode(word, erase_pos=erased),
    )
    assert (message, codeword) == expected[:2] and [place % codec.nsize for place in errata] == list(
        expected[2]
    )


def test_the_codec_is_right_where_reedsolo_is_not():
    codec, erased = ours.RSCodec(4, nsize=10), [9, 10, 11, 19, 20, 21, 26]
    stream = codec.encode(b"planetary orbit")
    assert codec.decode(stream, erase_pos=erased + [9])[::2] == (b"planetary orbit", bytearray(erased))
    with pytest.raises(ours.ReedSolomonError):
        codec.decode(bytes.fromhex("006c006e7474bab71d30"), erase_pos=[0, 2])
    with pytest.raises(ours.ReedSolomonError):
        codec.decode(b"#" + stream[1:], only_erasures=True)
    with pytest.raises(ValueError, match="last block"):
        codec.decode(stream[:23])

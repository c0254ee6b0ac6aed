//! Words of every layout, at the limit of what the code corrects and just past it, against the oracle.

use alternant::Status;
use reference::Interleaving::{Grouped, Qr, Restart, RoundRobin};
use reference::flash::{Page, is_blank};
use reference::{Field, Layout, Random, Strand};

use crate::trials::{Stream, Trial, block_dimension, check_alone, check_batch, packing};
use crate::*;

/// The Reed-Solomon code with the roots 2^first, 2^(first + 1) and so on, highest power first.
fn rs(modulus: u64, first: u64, n: u64, parity: usize) -> Layout {
    Layout::new(reference::Code::cyclic(Field::binary(modulus), 2, first, (0..n).rev(), parity), parity)
}

/// A Reed-Solomon code over a prime field, with the roots 1, a, a^2 and so on.
fn prime_rs(p: u64, a: u32, n: u64, parity: usize) -> Layout {
    Layout::new(reference::Code::cyclic(Field { p, m: 1, modulus: p }, a, 0, (0..n).rev(), parity), parity)
}

/// CCSDS's code in the polynomial basis.
fn conventional(n: u64, parity: usize) -> Layout {
    let field = Field::binary(0x187);
    let first = 128 - parity as u64 / 2;
    Layout::new(reference::Code::cyclic(field, field.pow(2, 11), first, (0..n).rev(), parity), parity)
}

fn ccsds(n: u64, parity: usize) -> Layout {
    Layout::new(conventional(n, parity).code.in_dual_basis(), parity)
}

/// The narrow-sense binary BCH code whose generator has degree `parity`.
fn bch(modulus: u64, n: u64, t: usize, parity: usize) -> Layout {
    Layout::new(reference::Code { symbols: 2, ..rs(modulus, 1, n, 2 * t).code }, parity)
}

fn bits(value: u32, count: usize) -> Vec<u32> {
    (0..count).rev().map(|bit| value >> bit & 1).collect()
}

/// What a word suffers. Each kind but the first uses up the checks of every codeword.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Load {
    Nothing,
    Errors,
    Erasures,
    Both,
    /// As `Errors`, and one codeword has an error more.
    ErrorsAndAnError,
    /// As `Both`, and one codeword has an error more.
    BothAndAnError,
    /// As `Both`, and one codeword has an erasure more.
    BothAndAnErasure,
    /// As `Erasures`, and one codeword has an erasure more.
    ErasuresAndAnErasure,
}

const WITHIN: [Load; 4] = [Load::Nothing, Load::Errors, Load::Erasures, Load::Both];
const PAST: [Load; 4] =
    [Load::ErrorsAndAnError, Load::BothAndAnError, Load::BothAndAnErasure, Load::ErasuresAndAnErasure];

/// The errors and the erasures for a codeword with this many checks to spend. Only a `victim` goes past them.
fn amounts(load: Load, checks: usize, victim: bool, random: &mut Random) -> (usize, usize) {
    let some = random.between(0, checks / 2);
    let more = usize::from(victim);
    match load {
        Load::Nothing => (0, 0),
        Load::Errors => (checks / 2, 0),
        Load::Erasures => (0, checks),
        Load::Both => (some, checks - 2 * some),
        Load::ErrorsAndAnError => (checks / 2 + more, 0),
        Load::BothAndAnError => (some + more, checks - 2 * some),
        Load::BothAndAnErasure => (some, checks - 2 * some + more),
        Load::ErasuresAndAnErasure => (0, checks + more),
    }
}

/// Damages the symbols of one codeword where they stand in the word, and returns the erased places.
fn damage(word: &mut [u32], strand: &Strand, amounts: (usize, usize), random: &mut Random) -> Vec<usize> {
    let places: Vec<usize> = strand.places.iter().flatten().copied().collect();
    let mut symbols: Vec<u32> = places.iter().map(|&place| word[place]).collect();
    let erased = random.damage(&mut symbols, strand.code.symbols, amounts.0, amounts.1);
    places.iter().zip(symbols).for_each(|(&place, symbol)| word[place] = symbol);
    erased.into_iter().map(|index| places[index]).collect()
}

/// The word under a load, with the oracle's verdict.
fn trial(layout: &Layout, sent: &[u32], load: Load, random: &mut Random) -> Trial {
    let mut word = sent.to_vec();
    let mut erased = Vec::new();
    let strands = layout.strands(sent.len());
    // A codeword with no message has too few symbols to lose more than its parity.
    let carriers: Vec<usize> =
        (0..layout.depth).filter(|&i| strands[i].places.len() > layout.parity.len()).collect();
    let victim = carriers[random.between(0, carriers.len() - 1)];
    for (index, strand) in strands.iter().enumerate() {
        let amounts = amounts(load, layout.code.checks - layout.punctured.len(), index == victim, random);
        erased.extend(damage(&mut word, strand, amounts, random));
    }
    let answer = layout.decode(&word, &erased);
    assert_eq!(answer.as_deref() == Some(sent), WITHIN.contains(&load), "the oracle, under {load:?}");
    Trial::new(word, erased, answer)
}

/// A word for a random message, which every backend must encode as the oracle reads it.
fn random_word(codes: &[Code], layout: &Layout, dimension: usize, random: &mut Random) -> Vec<u32> {
    let sent = random.symbols(layout.code.symbols, dimension);
    let word = encode(&codes[0], &sent);
    assert_eq!(word.len(), dimension + layout.redundancy(), "{}", codes[0]);
    assert_eq!(layout.message(&word).as_ref(), Some(&sent), "{}", codes[0]);
    for code in codes {
        assert!(encode(code, &sent) == word && message(code, &word) == sent, "{code} on {}", code.backend());
    }
    word
}

/// Trials under each load, for messages of this length.
fn under_each_load(codes: &[Code], layout: &Layout, dimension: usize, random: &mut Random) -> Vec<Trial> {
    // The oracle's time for a word grows with this.
    let work = (dimension + layout.redundancy()) * layout.code.checks;
    let mut trials = Vec::new();
    for _ in 0..(4000 / work).clamp(1, 6) {
        let word = random_word(codes, layout, dimension, random);
        trials.extend([WITHIN, PAST].concat().into_iter().map(|load| trial(layout, &word, load, random)));
    }
    trials
}

/// All the trials, and then enough of them again at random to fill more than the widest vector.
fn many<'a>(trials: &'a [Trial], depth: usize, random: &mut Random) -> Vec<&'a Trial> {
    let again = (0..70 / depth).map(|_| &trials[random.between(0, trials.len() - 1)]);
    trials.iter().chain(again).collect()
}

fn check_words(decoders: &mut [Decoder], trials: &[Trial], random: &mut Random) {
    let all = many(trials, decoders[0].code().interleave(), random);
    let unerased: Vec<&Trial> = all.iter().copied().filter(|trial| trial.erased.is_empty()).collect();
    for decoder in decoders {
        trials.iter().for_each(|trial| check_alone::<u32>(decoder, trial));
        for batch in [&all, &unerased].into_iter().filter(|batch| !batch.is_empty()) {
            if decoder.code().alphabet_size() <= 256 {
                check_batch::<u8>(decoder, batch);
            }
            check_batch::<u16>(decoder, batch);
        }
        if decoder.code().alphabet_size() <= 256 {
            trials.iter().for_each(|trial| check_alone::<u8>(decoder, trial));
        }
    }
}

/// Checks whole and shortened words of the code: alone, in batches and in streams.
fn check(spec: &str, layout: Layout) {
    let codes = on_every_backend(&code(spec));
    let code = &codes[0];
    let mut decoders: Vec<Decoder> = codes.iter().map(Code::decoder).collect();
    let mut random = Random::new(spec.len() as u64);
    assert_eq!(code.dimension(), layout.dimension(), "{spec}");

    // A stream's last word is shorter by whole bytes. One of these lengths does not divide among the codewords.
    let block = block_dimension(code);
    let byte = (8 / code.symbol_bits()).max(1);
    let shorter = [block.saturating_sub(byte), (block / byte / 3) * byte, byte];
    let whole = under_each_load(&codes, &layout, block, &mut random);
    let mut shortened = Vec::new();
    check_words(&mut decoders, &whole, &mut random);
    if block < code.dimension() {
        check_words(
            &mut decoders,
            &under_each_load(&codes, &layout, code.dimension(), &mut random),
            &mut random,
        );
    }
    for dimension in shorter.into_iter().filter(|&length| length < block && code.word_length(length).is_ok())
    {
        let trials = under_each_load(&codes, &layout, dimension, &mut random);
        check_words(&mut decoders, &trials, &mut random);
        shortened.push(trials[random.between(1, trials.len() - 1)].clone());
    }

    for last in shortened.iter().chain(&whole[..1]) {
        let mut trials = many(&whole, layout.depth, &mut random);
        trials.push(last);
        Stream::of_blocks(code, &trials, &mut random).check(&mut decoders, &trials);
        trials.retain(|trial| trial.erased.is_empty());
        Stream::of_blocks(code, &trials, &mut random).check(&mut decoders, &trials);
    }
}

#[test]
fn plain_words_decode_up_to_capacity_and_no_further() {
    check("ccsds", ccsds(255, 32));
    check("ccsds-239", ccsds(255, 16));
    check("ccsds-conventional", conventional(255, 32));
    check("dvb", rs(0x11d, 0, 204, 16));
    check("rs:n=30,parity=7,order=low-first", rs(0x11d, 0, 30, 7).low_first());
    check("aztec-4", rs(0x13, 1, 15, 5));
}

#[test]
fn interleaved_words_decode_up_to_capacity_in_each_codeword() {
    for depth in [2, 3, 4, 8] {
        check(&format!("ccsds-239:n=40,interleave={depth}"), ccsds(40, 16).interleave(depth, RoundRobin));
    }
    check("ccsds:interleave=5", ccsds(255, 32).interleave(5, RoundRobin));
    check("g709", rs(0x11d, 0, 255, 16).interleave(16, RoundRobin));
    check("maxicode:part=secondary", rs(0x43, 1, 62, 20).interleave(2, RoundRobin));
    check("rs:n=12,parity=4,interleave=67", rs(0x11d, 0, 12, 4).interleave(67, RoundRobin));
    check(
        "rs:n=20,parity=6,order=low-first,interleave=7",
        rs(0x11d, 0, 20, 6).low_first().interleave(7, RoundRobin),
    );
    check("kr4:n=40,interleave=2", rs(0x409, 0, 40, 14).interleave(2, RoundRobin));
    check("bch:n=63,t=3,interleave=3", bch(0x43, 63, 3, 18).interleave(3, RoundRobin));
}

#[test]
fn each_interleaving_of_the_parity_decodes_up_to_capacity() {
    for (name, style) in [("round-robin", RoundRobin), ("restart", Restart), ("qr", Qr), ("grouped", Grouped)]
    {
        let keys = format!("interleave-layout={name},interleave");
        check(&format!("data-matrix:n=30,parity=7,{keys}=10"), rs(0x12d, 1, 30, 7).interleave(10, style));
        check(
            &format!("rs:n=20,parity=8,puncture=[13,19],mask=[1,2,3],{keys}=3"),
            rs(0x11d, 0, 20, 8).interleave(3, style).puncture(&[13, 19]).mask(&[1, 2, 3]),
        );
    }
    check("qr:n=34,parity=18,interleave=4", rs(0x11d, 0, 34, 18).interleave(4, Qr));
    check("dm-verity:interleave=70", rs(0x11d, 0, 255, 2).interleave(70, Grouped));
}

#[test]
fn each_interleaving_goes_with_parity_anywhere_and_any_puncture() {
    for (name, style) in [("restart", Restart), ("qr", Qr), ("grouped", Grouped)] {
        for depth in [2, 19] {
            let spec = format!("rs:n=20,parity=6,interleave-layout={name},interleave={depth}");
            let plain = || rs(0x11d, 0, 20, 6).interleave(depth, style);
            check(&format!("{spec},order=low-first"), plain().low_first());
            check(&format!("{spec},order=low-first,puncture=[2]"), plain().low_first().puncture(&[2]));
            check(&format!("{spec},puncture=[0,9,17]"), plain().puncture(&[0, 9, 17]));
            check(
                &format!("{spec},parity-at=5,puncture=[1,7,19]"),
                plain().parity_at(5).puncture(&[1, 7, 19]),
            );
        }
    }
}

#[test]
fn an_extra_bit_goes_with_interleaving_and_punctures() {
    let pocsag = || bch(0x25, 31, 2, 10).extra_bit(0..31);
    check("pocsag:interleave=8", pocsag().interleave(8, RoundRobin));
    check("pocsag:interleave=17,interleave-layout=grouped", pocsag().interleave(17, Grouped));
    check("pocsag:puncture=[3,30]", pocsag().puncture(&[3, 30]));
}

#[test]
fn each_punctured_position_costs_one_check() {
    check("dvb:puncture=[200-203]", rs(0x11d, 0, 204, 16).puncture(&[200, 201, 202, 203]));
    check(
        "ccsds:n=60,puncture=[0,27,28],interleave=2",
        ccsds(60, 32).puncture(&[0, 27, 28]).interleave(2, RoundRobin),
    );
    check("rs:n=20,parity=4,puncture=[16-18]", rs(0x11d, 0, 20, 4).puncture(&[16, 17, 18]));
    check("rs:n=20,parity=8,puncture=[0,5,19]", rs(0x11d, 0, 20, 8).puncture(&[0, 5, 19]));
    check(
        "rs:n=20,parity=8,puncture=[1,2],order=low-first,interleave=2",
        rs(0x11d, 0, 20, 8).low_first().puncture(&[1, 2]).interleave(2, RoundRobin),
    );
    check("rs:field=29,n=20,parity=8,puncture=[15]", prime_rs(29, 2, 20, 8).puncture(&[15]));
    check("bch:n=63,t=4,puncture=[50,62]", bch(0x43, 63, 4, 24).puncture(&[50, 62]));
}

#[test]
fn a_mask_costs_nothing() {
    let inverted = |gap: usize, tail: usize| [vec![255; 4], vec![0; gap], vec![255; tail]].concat();
    check("cd-c1:inverted=true", rs(0x11d, 0, 32, 4).mask(&inverted(12, 4)));
    check("cd-c2:inverted=true", rs(0x11d, 0, 28, 4).parity_at(12).mask(&inverted(12, 0)));
    check("qr-format", bch(0x13, 15, 3, 10).mask(&bits(0x5412, 15)));
    check("bch:n=63,t=3,mask=0x2aaab,bit-order=lsb", bch(0x43, 63, 3, 18).mask(&bits(0x2aaab, 18)));

    let mask = Random::new(1).symbols(256, 150);
    check(
        &format!("ccsds:n=50,interleave=3,mask={mask:?}"),
        ccsds(50, 32).interleave(3, RoundRobin).mask(&mask),
    );
    let mask = Random::new(2).symbols(29, 25);
    check(
        &format!("rs:field=29,n=20,parity=6,interleave=2,mask={mask:?}"),
        prime_rs(29, 2, 20, 6).interleave(2, RoundRobin).mask(&mask),
    );
}

#[test]
fn parity_and_shortening_in_the_middle_decode_up_to_capacity() {
    check("cd-c2", rs(0x11d, 0, 28, 4).parity_at(12));
    check("cd-c2:interleave=5", rs(0x11d, 0, 28, 4).parity_at(12).interleave(5, RoundRobin));
    check("rs:n=30,parity=9,parity-at=0", rs(0x11d, 0, 30, 9).parity_at(0));
    // FX.25 leaves out the zeros between the message and the parity.
    let powers = (0..16).chain(255 - 32..255).rev();
    check("fx25:tag=4", Layout::new(reference::Code::cyclic(Field::binary(0x11d), 2, 1, powers, 16), 16));
}

#[test]
fn an_error_in_the_extra_bit_costs_as_much_as_any_other() {
    for (spec, layout) in [
        ("pocsag", bch(0x25, 31, 2, 10).extra_bit(0..31)),
        ("pocsag:mask=0x13", bch(0x25, 31, 2, 10).extra_bit(0..31).mask(&bits(0x13, 5))),
        ("p25-nid", bch(0x43, 63, 11, 47).extra_bit([14, 15])),
    ] {
        check(spec, layout.clone());

        let codes = on_every_backend(&code(spec));
        let mut decoders: Vec<Decoder> = codes.iter().map(Code::decoder).collect();
        let mut random = Random::new(1);
        let t = layout.code.checks / 2;
        let mut trials = Vec::new();
        for (errors, is_erased) in [(0, false), (t - 1, false), (t, false), (t, true), (t + 1, true)] {
            let sent = random_word(&codes, &layout, layout.dimension(), &mut random);
            let last = sent.len() - 1;
            let mut word = sent.clone();
            random.damage(&mut word[..last], 2, errors, 0);
            word[last] ^= 1;
            let erased = if is_erased { vec![last] } else { Vec::new() };
            let answer = layout.decode(&word, &erased);
            assert_eq!(answer == Some(sent), errors + usize::from(!is_erased) <= t);
            trials.push(Trial::new(word, erased, answer));
        }
        check_words(&mut decoders, &trials, &mut random);
        let trials = many(&trials, 1, &mut random);
        Stream::of_blocks(&codes[0], &trials, &mut random).check(&mut decoders, &trials);
    }
}

/// A step of erased flash with some bits flipped, and the oracle's verdict.
fn worn_blank(layout: &Layout, flips: usize, random: &mut Random) -> Trial {
    let ones = vec![1; layout.code.points.len()];
    let mut step = ones.clone();
    random.damage(&mut step, 2, flips, 0);
    if is_blank(layout, &step) {
        return Trial { status: Status::Erased, ..Trial::new(step, Vec::new(), Some(ones)) };
    }
    let answer = layout.decode(&step, &[]);
    Trial::new(step, Vec::new(), answer)
}

/// Checks a dump of written and erased steps. `layout` is that of a step without a mask.
fn check_flash(spec: &str, mut layout: Layout, page: Page) {
    let codes = on_every_backend(&code(spec));
    let mut decoders: Vec<Decoder> = codes.iter().map(Code::decoder).collect();
    let mut random = Random::new(spec.len() as u64);
    let packing = packing(&codes[0]);
    if spec.contains("mask=mtd") {
        // This mask makes a step of all ones a codeword, and any two masks that do so give the same words.
        layout.mask = vec![1; layout.code.points.len()];
    }

    let pages = 8_usize.div_ceil(page.data / page.step);
    let data = random.bytes(pages * page.data);
    let dump = encode_stream(&codes[0], &data);
    assert_eq!(dump.len(), pages * (page.data + page.spare), "{spec}");
    for code in &codes {
        assert!(encode_stream(code, &data) == dump && message_stream(code, &dump) == data, "{spec}");
    }
    let dump = packing.unpack(&dump);
    let mut trials = Vec::new();
    let loads = [WITHIN, PAST].concat().into_iter().cycle();
    for ((places, data), load) in
        page.steps(pages, layout.parity.len()).iter().zip(data.chunks(page.step)).zip(loads)
    {
        let step: Vec<u32> = places.iter().map(|&place| dump[place]).collect();
        assert_eq!(packing.pack(&step[..8 * page.step]), data, "{spec}");
        trials.push(trial(&layout, &step, load, &mut random));
    }
    let t = layout.code.checks / 2;
    trials.extend([0, 1, t, t + 1].map(|flips| worn_blank(&layout, flips, &mut random)));
    assert!(trials.iter().any(|trial| trial.status == Status::Erased));

    check_words(&mut decoders, &trials, &mut random);
    let pages = 70_usize.div_ceil(page.data / page.step);
    let stream = Stream {
        packing,
        background: random.bytes(pages * (page.data + page.spare)),
        places: page.steps(pages, layout.parity.len()),
    };
    let mut steps = many(&trials, 1, &mut random);
    steps.truncate(stream.places.len());
    stream.check(&mut decoders, &steps);
}

#[test]
fn written_and_erased_flash_decodes_up_to_capacity() {
    let page = |step, data, spare, ecc_offset, ecc_stride| Page { step, data, spare, ecc_offset, ecc_stride };
    check_flash("nand:size=512,t=4", bch(0x201b, 4096 + 52, 4, 52), page(512, 512, 7, 0, 7));
    check_flash(
        "nand:size=512,t=8,mask=mtd,page=2048,spare=64",
        bch(0x201b, 4096 + 104, 8, 104),
        page(512, 2048, 64, 12, 13),
    );
    check_flash(
        "nand:size=64,t=3,mask=mtd,bit-order=lsb,page=192,spare=32,ecc-offset=2,ecc-stride=9",
        bch(0x409, 512 + 30, 3, 30),
        page(64, 192, 32, 2, 9),
    );
    // The field has at most 256 elements, and the generator's degree is less than m t.
    check_flash("nand:size=4,t=5,m=6,page=16,spare=20", bch(0x43, 32 + 27, 5, 27), page(4, 16, 20, 4, 4));
    check_flash("nand:size=24,t=4,mask=mtd", bch(0x11d, 192 + 32, 4, 32), page(24, 24, 4, 0, 4));
}

//! Decoding does not allocate. The counter is global, so this test has a binary to itself.

use std::alloc::System;

use alternant::{Algorithm, Code, Options, Outcome};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn decoding_allocates_nothing() {
    one_word();
    a_batch();
}

fn allocations(work: impl FnOnce()) -> usize {
    let region = Region::new(ALLOCATOR);
    work();
    region.change().allocations + region.change().reallocations
}

/// Batches of a few sizes, of whole and of shortened words, each with its own amount of damage.
fn a_batch() {
    let specs = [
        "ccsds",
        "ccsds:interleave=5",
        "g709",
        "qr:parity=18,interleave=3",
        "dvb:puncture=[200],mask=[1-9]",
        "pocsag",
        "kp4",
        "bch:n=1023,t=9",
    ];
    let mut random = reference::Random::new(1);
    for code in specs.map(|spec| spec.parse::<Code>().unwrap()) {
        let mut decoder = code.decoder();
        let r = code.designed_distance() - 1;
        let shorter = code.word_length(code.dimension() - 7).unwrap_or(code.length());
        for (count, length) in [(300, code.length()), (3, code.length()), (70, shorter)] {
            let mut words = vec![0; count * length];
            let damage =
                |(index, word)| random.damage(word, code.alphabet_size(), index % r, index % 3 * (index % r));
            let erased: Vec<Vec<usize>> = words.chunks_mut(length).enumerate().map(damage).collect();
            let erased: Vec<&[usize]> = erased.iter().map(Vec::as_slice).collect();
            let mut outcomes = vec![Outcome::default(); count];
            assert_eq!(
                allocations(|| decoder.decode_batch(&mut words, &erased, &mut outcomes).unwrap()),
                0,
                "{code}"
            );
            let mut bytes: Vec<u8> = words.iter().map(|&symbol| symbol as u8).collect();
            if code.alphabet_size() <= 256 {
                assert_eq!(
                    allocations(|| decoder.decode_batch(&mut bytes, &erased, &mut outcomes).unwrap()),
                    0,
                    "{code}"
                );
            }
        }
    }
}

fn one_word() {
    let specs = [
        "ccsds:interleave=3",
        "dvb:puncture=[200]",
        "rs:parity=100",
        "kp4",
        "pdf417:level=2,n=90",
        "rs:field=27,parity=6",
        "rs:field=65537,n=128,step=512,parity=70",
        "goppa:field=2^6,t=4",
        "pocsag",
        "nand:size=16,t=4,mask=mtd",
    ];
    let classic = Algorithm::all().filter(|algorithm| {
        !algorithm.is_soft() && !matches!(algorithm, Algorithm::Groebner | Algorithm::GuruswamiSudan)
    });
    let long = ["rs:field=2^12,parity=400", "rs:field=2^14,parity=12000"].map(|spec| (spec, Algorithm::Auto));
    let mut random = reference::Random::new(0);
    for (spec, algorithm) in classic.flat_map(|algorithm| specs.map(|spec| (spec, algorithm))).chain(long) {
        let code: Code = spec.parse().unwrap();
        let Ok(mut decoder) = code.decoder_with(&Options::new().algorithm(algorithm)) else { continue };
        let r = code.designed_distance() - 1;
        for (errors, erasures) in [(0, 0), (r / 2, 0), (r / 4, r / 2), (0, r), (r, 1), (0, code.length())] {
            let mut word = vec![0; code.length()];
            code.encode(&vec![1; code.dimension()], &mut word).unwrap();
            let erased = random.damage(&mut word, code.alphabet_size(), errors, erasures);
            let mut success = false;
            let count = allocations(|| success = decoder.decode(&mut word, &erased).is_ok());
            assert_eq!(count, 0, "{spec} by {algorithm} with {errors} and {erasures}");
            assert!(success || 2 * errors + erasures > r);
        }
    }
}

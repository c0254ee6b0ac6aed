//! Decoding a word does not allocate. The counter is global, so this test has a binary to itself.

use std::alloc::System;

use alternant::{Algorithm, Code, Options};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn decoding_allocates_nothing() {
    let specs = [
        "ccsds:interleave=3",
        "dvb:puncture=[200]",
        "rs:parity=100",
        "kp4",
        "pdf417:level=2,n=90",
        "goppa:field=2^6,t=4",
        "pocsag",
        "nand:size=16,t=4,mask=mtd",
    ];
    let classic = Algorithm::all()
        .filter(|algorithm| !matches!(algorithm, Algorithm::Groebner | Algorithm::GuruswamiSudan));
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
            let region = Region::new(ALLOCATOR);
            let success = decoder.decode(&mut word, &erased).is_ok();
            let change = region.change();
            assert_eq!(
                change.allocations + change.reallocations,
                0,
                "{spec} by {algorithm} with {errors} and {erasures}"
            );
            assert!(success || 2 * errors + erasures > r);
        }
    }
}

//! Keys that each make sense make sense together, at the sizes that their standards use.

use alternant::{Outcome, Status};
use reference::Random;

use crate::*;

#[test]
fn a_weather_sonde_has_each_codewords_parity_and_then_the_message_by_turns() {
    let sonde = code("rs:parity=24,order=low-first,interleave=2,interleave-layout=grouped");
    let single = code("rs:parity=24,order=low-first");
    let sent = Random::new(1).bytes(264);
    let word = encode(&sonde, &sent);
    assert_eq!(word[48..], sent);
    for (index, parity) in word[..48].chunks(24).enumerate() {
        let own: Vec<u8> = sent[index..].iter().step_by(2).copied().collect();
        assert_eq!(encode(&single, &own)[..24], *parity);
    }
}

#[test]
fn a_partition_of_gigabytes_is_one_word_of_dm_verity() {
    let partition = code("dm-verity:interleave=33948752");
    assert_eq!(partition.dimension(), 253 * 33_948_752);
    assert!(partition.dimension() > 8_000_000_000_u64 as usize);
    assert_eq!(partition.decoder().max_errors(), 1);

    let code = code("dm-verity:interleave=70000");
    let sent = encode_stream(&code, &Random::new(2).bytes(code.dimension()));
    let mut word = sent.clone();
    word[9_000_000..9_070_000].iter_mut().for_each(|byte| *byte ^= 0x5a);
    let mut outcome = [Outcome::default()];
    code.decoder().decode_batch(&mut word, &[], &mut outcome).unwrap();
    assert_eq!((outcome[0].status(), outcome[0].corrected()), (Status::Corrected, 70_000));
    assert!(word == sent);
}

#[test]
fn a_generator_polynomial_names_its_code() {
    assert_eq!(code("rs:g=[64,120,54,15,1]"), code("rs:parity=4"));
    assert_eq!(code("rs:k=6,g=x^4+a^75*x^3+a^249*x^2+a^78*x+a^6"), code("rs:n=10,k=6"));
    assert_eq!(code("bch:n=31,g=x^10+x^9+x^8+x^6+x^5+x^3+1"), code("bch:n=31,t=2"));
    for (spec, keys) in [
        ("ccsds-conventional", "rs:modulus=0x187"),
        ("kp4", "rs:n=544,modulus=0x409"),
        ("pdf417:level=3", "rs:field=929"),
        ("rs:parity=1,first-root=77", "rs:field=256"),
        ("bch:n=23,t=2,field=2^11", "bch:n=23,field=2^11"),
        ("bch:n=26,t=3,symbols=3", "bch:n=26,symbols=3"),
    ] {
        let g = code(spec).generator_polynomial().unwrap();
        assert_eq!(code(&format!("{keys},g={g}")), code(spec));
    }
}

#[test]
fn a_polynomial_that_is_no_generator_is_refused() {
    assert!(refusal("rs:g=[1,15,54,120,64]").contains("lowest degree"));
    for spec in [
        "rs:g=[116,231,216,30,1],modulus=0x187",
        "rs:g=[64,120,54,15,1],first-root=1",
        "rs:g=(x+1)^2",
        "rs:g=x",
        "rs:g=1",
        "bch:n=15,g=x^3+x+1",
    ] {
        assert!(refusal(spec).starts_with("`g`"), "{spec}: {}", refusal(spec));
    }
}

#[test]
fn the_largest_codes_within_the_stated_limits_are_built() {
    assert_eq!(code("rs:n=1048576,parity=100").designed_distance(), 101);
    let flash = code("nand:size=8000,t=128");
    let sent = encode_stream(&flash, &Random::new(3).bytes(8000));
    let mut step = sent.clone();
    step.iter_mut().step_by(64).take(128).for_each(|byte| *byte ^= 4);
    assert_eq!(flash.decoder().decode_stream(&mut step, &[], None).unwrap().symbols, 128);
    assert!(step == sent);
}

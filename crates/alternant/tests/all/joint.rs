//! Interleaved codewords, and shards, that share their error positions.

use alternant::{Code, Options, Outcome, Shards, Soft, Status};
use reference::Random;

use crate::*;

fn joint(code: &Code) -> alternant::Decoder {
    code.decoder_with(&Options::new().joint(true)).unwrap()
}

/// Makes each of these symbols another.
fn spoil(code: &Code, random: &mut Random, word: &mut [u32], places: impl IntoIterator<Item = usize>) {
    let size = code.alphabet_size() as usize;
    places
        .into_iter()
        .for_each(|place| word[place] = ((word[place] as usize + random.between(1, size - 1)) % size) as u32);
}

#[test]
fn ccsds_at_depth_5_mends_every_burst_of_up_to_125_bytes() {
    let code = code("ccsds:interleave=5");
    let mut random = Random::new(1);
    for code in on_every_backend(&code) {
        let mut decoder = joint(&code);
        for length in 70..=125 {
            let dimension = if length % 2 == 0 { 1115 } else { 700 };
            let sent = encode(&code, &random.symbols(256, dimension));
            let start = random.between(0, sent.len() - length);
            let mut word = sent.clone();
            spoil(&code, &mut random, &mut word, start..start + length);
            assert_eq!(decoded(&mut code.decoder(), &word, &[]).is_some(), length <= 80);
            assert_eq!(decoded(&mut decoder, &word, &[]), Some(sent), "{length} from {start}");
            let report = decoder.decode(&mut word, &[]).unwrap();
            assert_eq!(report.log10_risk().is_some_and(|risk| risk <= -9.0), length > 80);
        }
    }
}

#[test]
fn shared_positions_are_found_up_to_the_joint_radius_and_no_further() {
    let mut random = Random::new(2);
    for (spec, erasures, radius) in [
        ("rs:n=255,k=223,interleave=5", 0, 26),
        ("rs:n=255,k=223,interleave=8", 8, 21),
        ("lagrange:field=256,n=40,k=20,interleave=8", 0, 17),
        ("rs:field=929,n=60,parity=20,interleave=6,order=low-first", 3, 14),
        ("rs:field=2^12,n=100,parity=17,interleave=3,mask=[1-9]", 0, 12),
    ] {
        let code = code(spec);
        let depth = code.interleave();
        let options = Options::new().joint(true).risk(1e-3);
        let mut decoder = code.decoder_with(&options).unwrap();
        for errors in [radius, radius + 1].repeat(10) {
            let sent = encode(&code, &random.symbols(code.alphabet_size(), code.dimension()));
            let positions = random.positions(sent.len() / depth, errors + erasures);
            let places: Vec<usize> =
                positions.iter().flat_map(|position| position * depth..(position + 1) * depth).collect();
            let mut word = sent.clone();
            spoil(&code, &mut random, &mut word, places.iter().copied());
            let found = decoded(&mut decoder, &word, &places[..erasures * depth]);
            assert_eq!(found, (errors == radius).then_some(sent), "{spec}, {errors} errors");
        }
    }
}

#[test]
fn each_codeword_may_have_erasures_and_errors_of_its_own() {
    let code = code("rs:n=255,k=223,interleave=6");
    let mut random = Random::new(3);
    let sent = encode(&code, &random.symbols(256, code.dimension()));
    let mut word = sent.clone();
    // The last codeword decodes alone, with errors that no other has.
    spoil(&code, &mut random, &mut word, (0..6 * 21).filter(|place| place % 6 < 5));
    spoil(&code, &mut random, &mut word, (100..112).map(|position| 6 * position + 5));
    let erased: Vec<usize> = (0..5)
        .flat_map(|codeword| (0..codeword).map(move |i| 6 * (50 + 7 * codeword + i) + codeword))
        .collect();
    spoil(&code, &mut random, &mut word, erased.iter().copied());
    assert_eq!(decoded(&mut joint(&code), &word, &erased), Some(sent));
}

#[test]
fn identical_errors_in_every_codeword_fail() {
    let code = code("ccsds:interleave=5");
    let mut word = vec![0; 1275];
    (0..17 * 5).for_each(|place| word[place] = 1 + (place as u32 / 5) * 13);
    assert_eq!(decoded(&mut joint(&code), &word, &[]), None);
}

#[test]
fn noise_passes_no_more_often_than_the_risk_allows() {
    const WORDS: usize = 20_000;
    let code = code("rs:n=255,parity=4,interleave=3");
    let noise = Random::new(4).bytes(WORDS * code.length());
    let inferred = |risk: f64| {
        let mut outcomes = vec![Outcome::default(); WORDS];
        let mut decoder = code.decoder_with(&Options::new().joint(true).risk(risk)).unwrap();
        decoder.decode_batch(&mut noise.clone(), &[], &mut outcomes).unwrap();
        outcomes.iter().filter(|outcome| outcome.status() == Status::Inferred).count()
    };
    // Three columns always fit the checks, and are a sixth of the time at positions of the code.
    assert!((WORDS / 20..WORDS / 5).contains(&inferred(0.4)));
    assert_eq!(inferred(1e-3), 0);
}

#[test]
fn soft_and_joint_decoding_work_together() {
    let code = code("ccsds:interleave=5");
    let mut random = Random::new(5);
    let sent = encode(&code, &random.symbols(256, code.dimension()));
    let mut word = sent.clone();
    // A burst that the receiver was sure of.
    spoil(&code, &mut random, &mut word, 500..620);
    let values = random.receive(&word, 8, 0.1);
    assert!(code.decoder().decode_soft(&mut word.clone(), &[], &Soft::bits(&values)).is_err());
    assert_eq!(
        joint(&code).decode_soft(&mut word, &[], &Soft::bits(&values)).unwrap().status(),
        Status::Inferred
    );
    assert_eq!(word, sent);
}

#[test]
fn shards_are_mended_with_all_but_one_check_used() {
    const LENGTH: usize = 5000;
    let mut random = Random::new(6);
    for (data, parity, missing, corrupt) in [(10, 4, 0, 3), (10, 6, 2, 3), (40, 12, 1, 10), (3, 3, 0, 2)] {
        let shards = Shards::new(data, parity).unwrap();
        let mut sent: Vec<Vec<u8>> = (0..data + parity).map(|_| random.bytes(LENGTH)).collect();
        let (head, tail) = sent.split_at_mut(data);
        shards.encode(head, tail).unwrap();
        // The damage starts two bytes before a multiple of 512, and ends one after another.
        for range in [0..LENGTH, 1022..2049] {
            let mut chosen = random.positions(data + parity, missing + corrupt + 1);
            let one_more = chosen.pop().unwrap();
            let (lost, wrong) = chosen.split_at_mut(missing);
            wrong.sort_unstable();
            let mut damaged = sent.clone();
            lost.iter().for_each(|&index| damaged[index].fill(0));
            wrong
                .iter()
                .for_each(|&index| damaged[index][range.clone()].copy_from_slice(&random.bytes(range.len())));

            let mut hopeless = damaged.clone();
            hopeless[one_more][range.clone()].copy_from_slice(&random.bytes(range.len()));
            let before = hopeless.clone();
            assert!(shards.mend_jointly(&mut hopeless, lost).is_err() && hopeless == before);

            assert!(shards.mend(&mut damaged.clone(), lost).is_err());
            let mended = shards.mend_jointly(&mut damaged, lost).unwrap();
            assert!(
                damaged == sent && mended.corrupt == wrong && mended.log10_risk.unwrap() <= -9.0,
                "{data}+{parity}"
            );
            assert_eq!(shards.mend_jointly(&mut damaged, &[]).unwrap().log10_risk, None);
        }
    }
}

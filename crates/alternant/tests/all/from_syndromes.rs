//! Decoding from syndromes alone.

use alternant::{DecodeError, Field, SyndromeDecoder};
use reference::Random;

use crate::*;

/// A pattern with this many errors and erasures, and the erased positions.
fn pattern(random: &mut Random, code: &Code, errors: usize, erasures: usize) -> (Vec<u32>, Vec<usize>) {
    let mut word = vec![0; code.points().len()];
    let erased = random.damage(&mut word, code.alphabet_size(), errors, erasures);
    word.iter_mut().for_each(|symbol| *symbol = (u64::from(*symbol) % code.alphabet_size()) as u32);
    (word, erased)
}

fn spread(differences: &[(usize, u32)], length: usize) -> Vec<u32> {
    let mut word = vec![0; length];
    differences.iter().for_each(|&(position, difference)| word[position] = difference);
    word
}

/// Random codes, and one for each kind of kernel.
fn codes() -> impl Iterator<Item = Code> {
    let named = ["ccsds", "rs:n=255,k=100", "kp4", "bch:n=1023,t=8", "rs:field=929,n=60,k=40"];
    let long = "rs:field=2^13,n=8191,k=7691";
    random_codes(0..150, false).map(|case| case.0).chain(named.into_iter().chain([long]).map(code))
}

#[test]
fn every_pattern_within_the_radius_is_found_from_its_syndromes() {
    let mut random = Random::new(1);
    for code in codes().flat_map(|code| on_every_backend(&code)) {
        let mut decoder = code.syndrome_decoder();
        let room = decoder.checks().min(code.points().len());
        for erasures in [0, random.between(0, room), room] {
            let (word, erased) = pattern(&mut random, &code, (room - erasures) / 2, erasures);
            let syndromes = decoder.syndromes(&word).unwrap();
            let found = decoder.decode(&syndromes, &erased).unwrap_or_else(|error| panic!("{code}: {error}"));
            assert_eq!(spread(found, word.len()), word, "{code}");
        }
    }
}

#[test]
fn whatever_is_found_for_noise_has_its_syndromes_and_lies_within_the_radius() {
    let mut successes = 0;
    let on_backends = |(seed, code)| on_every_backend(&code).into_iter().map(move |code| (seed, code));
    for (seed, code) in (0..).zip(codes()).flat_map(on_backends) {
        let mut random = Random::new(seed);
        let mut decoder = code.syndrome_decoder();
        let length = code.points().len();
        for _ in 0..4 {
            let syndromes = random.symbols(code.field().order(), decoder.checks());
            let erasures = random.between(0, length.min(decoder.checks() + 1));
            let erased = random.positions(length, erasures);
            let Ok(found) = decoder.decode(&syndromes, &erased).map(<[_]>::to_vec) else { continue };
            assert!(2 * found.len() - erasures <= decoder.checks(), "{code}");
            assert_eq!(decoder.syndromes(&spread(&found, length)).unwrap(), syndromes, "{code}");
            successes += 1;
        }
    }
    assert!(successes > 50 * tested_backends().len(), "{successes}");
}

#[test]
fn syndromes_are_the_weighted_power_sums() {
    let decoder = SyndromeDecoder::new(&Field::new(7).unwrap(), &[0, 2, 3, 5], &[1, 1, 4, 6], 3).unwrap();
    // 6 + 1 + 8 + 0, then 0 + 2 + 24, then 0 + 4 + 72, modulo 7.
    assert_eq!(decoder.syndromes(&[6_u8, 1, 2, 0]).unwrap(), [1, 5, 6]);
}

#[test]
fn sixteen_words_give_away_more_shared_positions_than_one_can() {
    let mut random = Random::new(3);
    let points: Vec<u32> = (1..=200).collect();
    let mut decoder = SyndromeDecoder::new(&Field::new(1 << 16).unwrap(), &points, &[1; 200], 20).unwrap();
    let mut syndromes_with = |wrecked: std::ops::Range<usize>| -> Vec<Vec<u32>> {
        let mut word = vec![0; 200];
        let mut next = || {
            word[wrecked.clone()].copy_from_slice(&random.symbols(1 << 16, wrecked.len()));
            decoder.syndromes(&word).unwrap()
        };
        (0..16).map(|_| next()).collect()
    };
    let [within, past] = [syndromes_with(50..68), syndromes_with(50..70)];
    let [within, past] = [&within, &past].map(|words| words.iter().map(Vec::as_slice).collect::<Vec<_>>());
    assert!(matches!(decoder.decode(within[0], &[]), Err(DecodeError::Uncorrectable { .. })));
    assert_eq!(decoder.shared_positions(&within, &[]), Ok(Some((50..68).collect())));
    assert_eq!(decoder.shared_positions(&within, &[51, 50]), Ok(Some((52..68).collect())));
    assert_eq!(decoder.shared_positions(&past, &[]), Ok(None));
}

#[test]
fn bad_arguments_are_refused_by_name() {
    let field = Field::new(16).unwrap();
    let refused = |points: &[u32], multipliers: &[u32], checks| {
        SyndromeDecoder::new(&field, points, multipliers, checks).unwrap_err().key().unwrap().to_owned()
    };
    assert_eq!(refused(&[1, 1], &[1, 1], 1), "points");
    assert_eq!(refused(&[1, 16], &[1, 1], 1), "points");
    assert_eq!(refused(&[1, 2], &[1], 1), "multipliers");
    assert_eq!(refused(&[1, 2], &[1, 0], 1), "multipliers");
    assert_eq!(refused(&[1, 2], &[1, 1], 2), "checks");

    let mut decoder = SyndromeDecoder::new(&field, &[1, 2, 3], &[1; 3], 2).unwrap();
    for (syndromes, erased) in [(&[1_u8][..], &[][..]), (&[1, 16], &[]), (&[1, 1], &[3])] {
        assert!(matches!(decoder.decode(syndromes, erased), Err(DecodeError::Input(_))));
        assert!(decoder.shared_positions(&[syndromes], erased).is_err());
    }
}

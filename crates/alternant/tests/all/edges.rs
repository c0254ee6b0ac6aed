//! The edge cases of the decoders' mathematics, for every algorithm.

use crate::*;

/// Damages the codeword of the message 1, 1, 1 ..., and checks whether every decoder restores it or fails.
fn check(spec: &str, errors: &[(usize, u32)], erased: &[usize], restored: bool) {
    let code = code(spec);
    let codeword = encode(&code, &vec![1; code.dimension()]);
    let mut word = codeword.clone();
    for &(position, value) in errors {
        word[position] = code.field().add(word[position], value).unwrap();
    }
    for mut decoder in classic_decoders(&code) {
        assert_eq!(decoded(&mut decoder, &word, erased), restored.then(|| codeword.clone()), "{decoder:?}");
    }
}

const SIX_CHECKS: &str = "lagrange:field=11,n=11,k=5";

#[test]
fn the_whole_budget_decodes() {
    check(SIX_CHECKS, &[(0, 3), (7, 1), (4, 9)], &[4, 10], true);
}

#[test]
fn with_an_odd_budget_the_spare_syndrome_is_checked() {
    check("lagrange:field=11,n=11,k=8", &[(2, 3)], &[], true);
    // These two have the first two syndromes of a single error, at 3.
    check("lagrange:field=11,n=11,k=8", &[(2, 1), (4, 1)], &[], false);
}

#[test]
fn with_as_many_erasures_as_checks_a_hidden_error_goes_unnoticed() {
    let code = code(SIX_CHECKS);
    let word = [1, 1, 1, 1, 2, 0, 0, 0, 0, 0, 0];
    for mut decoder in classic_decoders(&code) {
        assert_eq!(decoded(&mut decoder, &word, &[5, 6, 7, 8, 9, 10]), Some(encode(&code, &word[..5])));
    }
    check(SIX_CHECKS, &[], &[0, 1, 2, 3, 4, 5, 6], false);
}

#[test]
fn erasures_alone_decode_and_an_error_beside_them_is_seen() {
    check(SIX_CHECKS, &[(1, 5)], &[0, 1, 2, 3, 4], true);
    check(SIX_CHECKS, &[(9, 5)], &[0, 1, 2, 3, 4], false);
}

#[test]
fn an_erased_symbol_may_truly_be_zero() {
    for mut decoder in classic_decoders(&code(SIX_CHECKS)) {
        assert_eq!(decoded(&mut decoder, &[0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 0], &[0, 3]), Some(vec![0; 11]));
    }
}

#[test]
fn a_syndrome_may_be_zero() {
    // The values cancel in S_0, and then in S_1.
    check(SIX_CHECKS, &[(2, 4), (5, 7)], &[], true);
    check(SIX_CHECKS, &[(2, 1), (9, 1)], &[], true);
}

#[test]
fn the_point_zero_may_be_wrong_or_erased() {
    for spec in [SIX_CHECKS, "lagrange:field=16,n=16,k=10", "goppa:field=2^5,t=3"] {
        check(spec, &[(0, 1)], &[], true);
        check(spec, &[(0, 1), (3, 1), (8, 1)], &[], true);
        check(spec, &[(0, 1), (3, 1), (8, 1)], &[0, 5], true);
    }
}

#[test]
fn a_root_outside_the_points_is_a_failure() {
    let mut word = encode(&code("rs:field=16,n=15,k=11"), &[&[7_u32][..], &[0; 10]].concat());
    word.remove(0);
    for mut decoder in
        [classic_decoders(&code("rs:field=16,n=14,k=10")), classic_decoders(&code("rs:field=16,n=15,k=11"))]
            .into_iter()
            .flatten()
    {
        assert_eq!(decoded(&mut decoder, &word, &[]), None);
    }
}

#[test]
fn a_symbol_outside_the_subfield_is_a_failure() {
    // Over the whole field these erasures can always be filled.
    let word = [&[1][..], &[0; 14]].concat();
    assert!(
        decoded(&mut code("rs:field=16,parity=4,first-root=1").decoder(), &word, &[1, 2, 3, 4]).is_some()
    );
    for mut decoder in classic_decoders(&code("bch:n=15,t=2")) {
        assert_eq!(decoded(&mut decoder, &word, &[1, 2, 3, 4]), None);
    }
}

#[test]
fn without_checks_every_word_is_a_codeword_and_any_erasure_a_failure() {
    for spec in ["rs:n=5,k=5", "lagrange:field=7,n=5,k=5", "bch:n=7,t=0"] {
        check(spec, &[], &[], true);
        check(spec, &[], &[2], false);
    }
}

#[test]
fn a_decoder_for_the_longest_words_can_be_built() {
    let mut decoder = code("rs:n=255,parity=250,interleave=60000000").decoder();
    assert!(decoder.decode(&mut [0_u8; 9], &[]).is_err());
}

//! What Kubitsky's self-checks catch, and what they miss.

use alternant::SelfCheck;

use crate::*;

#[test]
fn each_passes_a_codeword_and_catches_as_many_errors_as_it_promises() {
    let mut missed = 0;
    for (code, _, mut random) in random_codes(0..300, false) {
        let q = code.alphabet_size();
        let r = code.designed_distance() - 1;
        let codeword = encode(&code, &random.symbols(q, code.dimension()));
        for errors in [0, 1, 2, random.between(0, r)] {
            let mut word = codeword.clone();
            let erasures = random.between(0, r + 1) * random.between(0, 1);
            let erased = random.damage(&mut word, q, errors, erasures);
            let errors = reference::errors(&codeword, &word, &erased);
            let left = r.saturating_sub(erased.len());
            for (check, caught) in [
                (SelfCheck::SpareNode, left.min(1)),
                (SelfCheck::Sum, if erased.is_empty() { r.min(1) } else { 0 }),
                (SelfCheck::Residuals, left),
            ] {
                let verdict = code.self_check(&word, &erased, check).unwrap();
                assert_eq!(verdict.is_some(), caught > 0, "{check} in {code}");
                assert!(
                    errors > caught || verdict != Some(errors > 0),
                    "{check} in {code}: {word:?} {erased:?}"
                );
                missed += usize::from(errors > 0 && verdict == Some(true));
            }
        }
    }
    assert!(missed > 0);
}

#[test]
fn a_check_of_one_row_passes_one_word_in_q() {
    let code = code("lagrange:field=5,n=5,k=2");
    let words = (0..5_u32.pow(5)).map(|number| [0, 1, 2, 3, 4].map(|digit| number / 5_u32.pow(digit) % 5));
    let passing = |check, erased: &[usize]| {
        words
            .clone()
            .filter(|word| code.self_check(word, erased, check) == Ok(Some(true)))
            .collect::<Vec<_>>()
    };
    // The code is full, so its sum is the plain one.
    assert!(
        passing(SelfCheck::Sum, &[])
            .into_iter()
            .eq(words.clone().filter(|word| word.iter().sum::<u32>() % 5 == 0))
    );
    assert_eq!(passing(SelfCheck::SpareNode, &[1, 3]).len(), 625);
    assert!(
        passing(SelfCheck::Residuals, &[])
            .into_iter()
            .eq(words.clone().filter(|word| code.is_codeword(word).unwrap()))
    );
}

#[test]
fn each_codeword_of_a_written_word_is_checked() {
    let code = code("dvb:interleave=2,mask=[1-9]");
    let mut word = encode(&code, &[7_u8; 40]);
    let all_of_the_first: Vec<usize> = (0..32).step_by(2).collect();
    let verdict = |word: &[u8], erased: &[usize]| code.self_check(word, erased, SelfCheck::SpareNode);
    assert_eq!([verdict(&word, &[]), verdict(&word, &all_of_the_first)], [Ok(Some(true)), Ok(None)]);
    word[5] ^= 1;
    assert_eq!([verdict(&word, &[5]), verdict(&word, &all_of_the_first)], [Ok(Some(true)), Ok(Some(false))]);
    assert!(verdict(&word, &[word.len()]).is_err() && verdict(&word[..3], &[]).is_err());
    let refusal = "spare".parse::<SelfCheck>().unwrap_err().to_string();
    assert!(refusal.contains("spare-node, sum, residuals"), "{refusal}");
}

//! Every decoder gives the answer of exhaustive search, on any word of a small code.

#![no_main]

use alternant::{Algorithm, Code, DecodeError, Options, Outcome};

libfuzzer_sys::fuzz_target!(|input: (u32, u8, &[u8])| {
    let case = reference::Random::new(input.0.into()).case(true);
    let bytes = input.2;
    let Ok(code) = case.spec.parse::<Code>() else { return };
    let byte = |index: usize| bytes.get(index).copied().unwrap_or(0);
    let word: Vec<u32> =
        (0..code.length()).map(|i| u32::from(byte(i)) % code.alphabet_size() as u32).collect();
    let erased: Vec<usize> = (0..code.length()).filter(|&i| byte(i) >= 240).collect();
    let codewords = case.code.codewords();
    let checks = code.designed_distance() - 1;
    let cap = usize::from(input.1 % 6);
    for algorithm in Algorithm::all() {
        let Ok(mut decoder) =
            code.decoder_with(&Options::new().algorithm(algorithm).max_errors(cap).budget(3_000_000))
        else {
            continue;
        };
        let beyond = 2 * cap > checks || matches!(algorithm, Algorithm::Groebner | Algorithm::GuruswamiSudan);
        let radius =
            if beyond { Some(cap) } else { checks.checked_sub(erased.len()).map(|left| cap.min(left / 2)) };
        let mut answer = word.clone();
        match decoder.decode(&mut answer, &erased).map(drop) {
            Err(DecodeError::BudgetSpent { .. }) => {}
            result => assert_eq!(
                result.is_ok().then_some(answer),
                radius.and_then(|radius| reference::nearest(&codewords, &word, &erased, radius)),
                "{algorithm} {code}"
            ),
        }
    }

    // In a batch the word has a lane of its own, beside others that differ from it.
    if code.alphabet_size() <= 256 {
        let turned = |turn: usize| word.iter().cycle().skip(turn).take(word.len());
        let mut words: Vec<u8> = (0..5).flat_map(turned).map(|&symbol| symbol as u8).collect();
        code.decoder().decode_batch(&mut words, &[], &mut [Outcome::default(); 5]).unwrap();
        for (turn, answer) in words.chunks(word.len()).enumerate() {
            let received: Vec<u32> = turned(turn).copied().collect();
            let expected = reference::nearest(&codewords, &received, &[], checks / 2).unwrap_or(received);
            assert!(answer.iter().map(|&symbol| u32::from(symbol)).eq(expected), "{code}");
        }
    }
});

//! Many words with fresh random damage, so that branch predictors cannot learn it.

use alternant::{Code, Decoder, Outcome, Symbol};
use reference::Random;

use crate::timing::best_with;

/// Words end to end. Each measurement checks its output, and gives the seconds for one word.
pub struct Workload<S> {
    /// The codewords.
    pub sent: Vec<S>,
    /// The same after damage.
    pub received: Vec<S>,
    /// Each word's erasures.
    pub erased: Vec<Vec<usize>>,
    /// The messages.
    pub messages: Vec<S>,
    code: Code,
}

impl<S: Symbol + TryFrom<u32> + PartialEq> Workload<S> {
    /// Each of `count` words gets exactly this much damage.
    pub fn new(code: &Code, count: usize, errors: usize, erasures: usize) -> Self {
        Self::damaged_by(code, count, |random, word| {
            random.damage(word, code.alphabet_size(), errors, erasures)
        })
    }

    /// Each codeword of each word gets that much. They are interleaved round robin.
    pub fn in_each_codeword(code: &Code, count: usize, errors: usize, erasures: usize) -> Self {
        let depth = code.interleave();
        Self::damaged_by(code, count, |random, word| {
            let mut erased = Vec::new();
            for start in 0..depth {
                let mut symbols: Vec<u32> = word[start..].iter().step_by(depth).copied().collect();
                let own = random.damage(&mut symbols, code.alphabet_size(), errors, erasures);
                erased.extend(own.into_iter().map(|position| start + position * depth));
                word[start..]
                    .iter_mut()
                    .step_by(depth)
                    .zip(symbols)
                    .for_each(|(place, symbol)| *place = symbol);
            }
            erased
        })
    }

    /// `damage` gives the erasures of the word that it has changed.
    fn damaged_by(
        code: &Code,
        count: usize,
        mut damage: impl FnMut(&mut Random, &mut [u32]) -> Vec<usize>,
    ) -> Self {
        let mut random = Random::new(1);
        let q = code.alphabet_size();
        let messages = random.symbols(q, count * code.dimension());
        let mut sent = vec![0; count * code.length()];
        for (message, word) in messages.chunks(code.dimension()).zip(sent.chunks_mut(code.length())) {
            code.encode(message, word).unwrap();
        }
        let mut received = sent.clone();
        let erased = received.chunks_mut(code.length()).map(|word| damage(&mut random, word)).collect();
        let narrow =
            |symbols: Vec<u32>| symbols.into_iter().filter_map(|symbol| S::try_from(symbol).ok()).collect();
        Self {
            sent: narrow(sent),
            received: narrow(received),
            erased,
            messages: narrow(messages),
            code: code.clone(),
        }
    }

    /// Times `work` on all the received words, which it must turn into the sent ones.
    pub fn time_all(&self, mut work: impl FnMut(&mut [S])) -> f64 {
        let mut words = self.received.clone();
        let seconds =
            best_with(&mut words[..], |words| words.copy_from_slice(&self.received), |words| work(words));
        assert!(words == self.sent, "wrong output for {}", self.code);
        seconds / self.erased.len() as f64
    }

    /// The same for work on one word and its erasures.
    pub fn time(&self, mut work: impl FnMut(&mut [S], &[usize])) -> f64 {
        self.time_all(|words| {
            words
                .chunks_exact_mut(self.code.length())
                .zip(&self.erased)
                .for_each(|(word, erased)| work(word, erased))
        })
    }

    /// Times `work` on each message and a buffer for its word.
    pub fn time_encoding(&self, mut work: impl FnMut(&[S], &mut [S])) -> f64 {
        let mut words = self.sent.clone();
        let k = self.code.dimension();
        let n = self.code.length();
        let all = |words: &mut [S]| {
            self.messages
                .chunks_exact(k)
                .zip(words.chunks_exact_mut(n))
                .for_each(|(message, word)| work(message, word))
        };
        let seconds = best_with(&mut words[..], |words| words.fill(S::default()), all);
        assert!(words == self.sent, "wrong output for {}", self.code);
        seconds / self.erased.len() as f64
    }

    /// Our encoder.
    pub fn encode(&self, code: &Code) -> f64 {
        self.time_encoding(|message, word| code.encode(message, word).unwrap())
    }

    /// Our encoder, on all messages at once.
    pub fn encode_batch(&self, code: &Code) -> f64 {
        let count = self.erased.len();
        let mut words = self.sent.clone();
        let all = |words: &mut [S]| code.encode_batch(&self.messages, words, count).unwrap();
        let seconds = best_with(&mut words[..], |words| words.fill(S::default()), all);
        assert!(words == self.sent, "wrong output for {}", self.code);
        seconds / count as f64
    }

    /// Our decoder, a word at a time.
    pub fn decode(&self, mut decoder: Decoder) -> f64 {
        self.time(|word, erased| assert!(decoder.decode(word, erased).is_ok()))
    }

    /// Our decoder, on all words at once.
    pub fn decode_batch(&self, mut decoder: Decoder) -> f64 {
        let mut outcomes = vec![Outcome::default(); self.erased.len()];
        let erased: Vec<&[usize]> =
            self.erased.iter().map(Vec::as_slice).filter(|list| !list.is_empty()).collect();
        self.time_all(|words| decoder.decode_batch(words, &erased, &mut outcomes).unwrap())
    }
}

//! Damaged words whose fate is known, and the checks that a decoder gives them that fate: alone, in a
//! batch and in a stream.

use alternant::{Code, DecodeError, Decoder, Outcome, Status, Symbol, Tally, WordReport};
use reference::{Packing, Random};

/// A word as received, and what decoding must make of it.
#[derive(Clone, Debug)]
pub struct Trial {
    pub received: Vec<u32>,
    pub erased: Vec<usize>,
    pub status: Status,
    pub result: Vec<u32>,
    /// The positions changed or filled in.
    pub positions: Vec<usize>,
}

impl Trial {
    /// `answer` is the corrected word, or nothing if decoding must fail.
    pub fn new(received: Vec<u32>, erased: Vec<usize>, answer: Option<Vec<u32>>) -> Self {
        let Some(result) = answer else {
            let result = received.clone();
            return Self { received, erased, status: Status::Failed, result, positions: Vec::new() };
        };
        let positions: Vec<usize> =
            (0..result.len()).filter(|i| result[*i] != received[*i] || erased.contains(i)).collect();
        let status = if positions.is_empty() { Status::Clean } else { Status::Corrected };
        Self { received, erased, status, result, positions }
    }

    /// Says in a failure's message which word it was.
    fn describe(&self, decoder: &Decoder, manner: &str) -> String {
        let code = decoder.code();
        let Self { received, erased, .. } = self;
        let cap = decoder.max_errors();
        format!(
            "{manner} on {}: {code}, at most {cap} errors, {received:?} erased at {erased:?}",
            code.backend()
        )
    }
}

/// A type that holds symbols.
pub trait Holder: Symbol + TryFrom<u32, Error: std::fmt::Debug> {}
impl Holder for u8 {}
impl Holder for u16 {}
impl Holder for u32 {}

fn narrow<S: Holder>(symbols: &[u32]) -> Vec<S> {
    symbols.iter().map(|&symbol| S::try_from(symbol).unwrap()).collect()
}

fn widen<S: Holder>(symbols: &[S]) -> Vec<u32> {
    symbols.iter().map(|&symbol| symbol.into()).collect()
}

/// Decodes one word with `decode`.
pub fn check_alone<S: Holder>(decoder: &mut Decoder, trial: &Trial) {
    let mut word = narrow::<S>(&trial.received);
    let report = match decoder.decode(&mut word, &trial.erased) {
        Ok(report) => (report.status(), report.positions().to_vec(), report.received().to_vec()),
        Err(DecodeError::Uncorrectable { .. }) => (Status::Failed, Vec::new(), Vec::new()),
        Err(error) => panic!("{error} {}", trial.describe(decoder, "alone")),
    };
    let before = trial.positions.iter().map(|&position| trial.received[position]).collect();
    assert_eq!(
        report,
        (trial.status, trial.positions.clone(), before),
        "{}",
        trial.describe(decoder, "alone")
    );
    assert_eq!(widen(&word), trial.result, "{}", trial.describe(decoder, "alone"));
}

/// Decodes words of one length with `decode_batch`.
pub fn check_batch<S: Holder>(decoder: &mut Decoder, trials: &[&Trial]) {
    let mut words: Vec<S> = trials.iter().flat_map(|trial| narrow(&trial.received)).collect();
    let mut erased: Vec<&[usize]> = trials.iter().map(|trial| &trial.erased[..]).collect();
    if erased.iter().all(|list| list.is_empty()) {
        erased.clear();
    }
    let mut outcomes = vec![Outcome::default(); trials.len()];
    decoder.decode_batch(&mut words, &erased, &mut outcomes).unwrap();

    for (index, word) in words.chunks(trials[0].received.len()).enumerate() {
        let trial = trials[index];
        assert_eq!(
            (outcomes[index].status(), outcomes[index].corrected(), &widen(word)),
            (trial.status, trial.positions.len(), &trial.result),
            "{}",
            trial.describe(decoder, &format!("word {index} in a batch of {}", trials.len()))
        );
    }
}

/// How a code's streams hold its symbols.
pub fn packing(code: &Code) -> Packing {
    match code.alphabet_size() {
        2 if code.to_string().contains("bit-order=lsb") => Packing::LsbFirst,
        2 => Packing::MsbFirst,
        ..=0x100 => Packing::Bytes(1),
        0x101..=0x1_0000 => Packing::Bytes(2),
        _ => Packing::Bytes(4),
    }
}

/// The message symbols in a whole block of a stream. A packed code that can be shortened takes whole bytes.
pub fn block_dimension(code: &Code) -> usize {
    code.dimension().min(8 * code.block_bytes().0)
}

/// The bytes of a stream, and where its words stand in them.
pub struct Stream {
    pub packing: Packing,
    /// What the stream holds where no word does.
    pub background: Vec<u8>,
    /// For each word, the place of each of its symbols.
    pub places: Vec<Vec<usize>>,
}

impl Stream {
    /// For words that follow each other, each in a block with noise as padding. The last may be shortened.
    pub fn of_blocks(code: &Code, trials: &[&Trial], random: &mut Random) -> Self {
        let bits = code.symbol_bits();
        let block = 8 * code.block_bytes().1 / bits;
        let padding = block - code.word_length(block_dimension(code)).unwrap();
        let place = |(index, trial): (usize, &&Trial)| (index * block..).take(trial.received.len()).collect();
        let symbols: usize = trials.iter().map(|trial| trial.received.len() + padding).sum();
        Self {
            packing: packing(code),
            background: random.bytes(symbols * bits / 8),
            places: trials.iter().enumerate().map(place).collect(),
        }
    }

    /// The stream with these words in their places.
    pub fn holding<'a>(&self, words: impl Iterator<Item = &'a Vec<u32>>) -> Vec<u8> {
        let mut symbols = self.packing.unpack(&self.background);
        for (places, word) in self.places.iter().zip(words) {
            places.iter().zip(word).for_each(|(&place, &symbol)| symbols[place] = symbol);
        }
        self.packing.pack(&symbols)
    }

    /// Decodes the words with `decode_stream` and each decoder, with a report and without.
    pub fn check(&self, decoders: &mut [Decoder], trials: &[&Trial]) {
        let received = self.holding(trials.iter().map(|trial| &trial.received));
        let result = self.holding(trials.iter().map(|trial| &trial.result));
        let mut erased = Vec::new();
        let mut reports = Vec::new();
        let mut tally = Tally::default();
        for (trial, places) in trials.iter().zip(&self.places) {
            erased.extend(trial.erased.iter().map(|&position| places[position]));
            let positions: Vec<usize> = trial.positions.iter().map(|&i| places[i] - places[0]).collect();
            tally.count(trial.status, positions.len());
            reports.push((places[0], trial.status, positions));
        }

        for decoder in decoders {
            let code = decoder.code().clone();
            let context = || format!("a stream of {} words on {}: {code}", trials.len(), code.backend());
            let mut told = Vec::new();
            let mut tell = |word: WordReport| told.push((word.offset, word.status, word.positions.to_vec()));
            let mut stream = received.clone();
            let counted = decoder.decode_stream(&mut stream, &erased, Some(&mut tell)).unwrap();
            for (index, report) in reports.iter().enumerate() {
                let word = || {
                    trials[index].describe(decoder, &format!("word {index} in a stream of {}", trials.len()))
                };
                assert_eq!(told.get(index), Some(report), "{}", word());
            }
            assert_eq!((told.len(), counted), (reports.len(), tally), "{}", context());
            assert!(stream == result, "wrong bytes in {}", context());

            let mut stream = received.clone();
            assert_eq!(
                decoder.decode_stream(&mut stream, &erased, None),
                Ok(tally),
                "unreported, {}",
                context()
            );
            assert!(stream == result, "wrong bytes, unreported, in {}", context());
        }
    }
}

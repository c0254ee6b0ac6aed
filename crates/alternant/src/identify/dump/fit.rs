//! Which pages a spec explains, and how likely that is by chance.

use alloc::collections::BTreeSet;
use core::f64::consts::LN_10;

use super::sample::Page;
use crate::algebra::subsets;
use crate::identify::LOG10_THRESHOLD;
use crate::prelude::*;
use crate::wire::Content;
use crate::{Code, Decoder, Identification, Status};

/// The common logarithm of a bound on the specs that a search may try.
const LOG10_CHOICES: f64 = 6.0;

pub(super) struct Fit {
    pub identification: Identification,
    /// The numbers of the pages, ascending.
    pub explained: Vec<u64>,
    /// Whether the layout keeps the marker's byte from the data, and the pages have ones there.
    pub has_marker: bool,
    decoder: Decoder,
}

/// How the written steps of a page fared.
#[derive(Default)]
struct Steps {
    failed: usize,
    /// For each that decodes to a word with some variety: its parity and a part of its message, and its errors.
    telling: Vec<(Vec<u8>, usize)>,
}

impl Steps {
    fn of(decoder: &mut Decoder, page: Page<'_>) -> Self {
        const KEPT: usize = 32;
        let mut raw = page.bytes.to_vec();
        let mut outcomes = Vec::new();
        decoder.seek_page(page.number);
        let tally = decoder.decode_stream(
            &mut raw,
            &[],
            Some(&mut |word| outcomes.push((word.status, word.positions.len()))),
        );
        let map = decoder.code().design().page.as_ref().expect("the specs have pages");
        let mut words = vec![0; map.steps.len() * map.word_bytes()];
        map.gather(map.in_word_order(&raw, &mut Vec::new()), &mut words);

        // Sparse or regular data often has a parity of all zeros or all ones under any layout.
        let has_variety = |word: &[u8]| {
            let parity = (map.dimension..map.dimension + map.parity).map(|place| map.symbol(word, place));
            let message = &word[..map.bytes_of(map.dimension)];
            parity.collect::<BTreeSet<u16>>().len() > 1
                && message.windows(3).any(|three| three[0] != three[2])
        };
        let steps = words.chunks(map.word_bytes()).zip(outcomes);
        let decoded = steps.filter(|(word, (status, _))| {
            matches!(status, Status::Clean | Status::Corrected) && has_variety(word)
        });
        let telling = decoded
            .map(|(word, (_, errors))| (word[word.len().saturating_sub(KEPT)..].to_vec(), errors))
            .collect();
        Self { failed: tally.map_or(0, |tally| tally.failed as usize), telling }
    }

    fn explain_page(&self) -> bool {
        self.telling.len() > self.failed
    }
}

impl Fit {
    pub fn explains(&mut self, page: Page<'_>) -> bool {
        Steps::of(&mut self.decoder, page).explain_page()
    }

    fn new(spec: String, pages: &[Page<'_>]) -> Option<Self> {
        let code: Code = spec.parse().ok()?;
        let map = code.design().page.as_ref()?;
        let mut decoder = code.decoder();
        let results: Vec<(Page<'_>, Steps)> =
            pages.iter().map(|&page| (page, Steps::of(&mut decoder, page))).collect();
        let explained: Vec<&(Page<'_>, Steps)> =
            results.iter().filter(|result| result.1.explain_page()).collect();
        let marked =
            explained.iter().filter(|result| result.0.bytes[map.marker()].count_zeros() <= 1).count();
        let has_ones = 10 * marked >= 9 * explained.len();
        // No code can tell whether bytes were exchanged, but the purpose of that is to have ones in the marker.
        if explained.is_empty() || (map.swap.is_some() && !has_ones) {
            return None;
        }
        let has_marker = has_ones
            && (map.swap.is_some()
                || map.content_at(map.marker()).is_none_or(|content| content == Content::User));

        let mut seen = BTreeSet::new();
        let steps = explained.iter().flat_map(|result| &result.1.telling);
        let errors: Vec<usize> = steps.filter(|step| seen.insert(&step.0)).map(|step| step.1).collect();
        let radius = decoder.max_errors();
        let chances: Vec<f64> = (0..=radius)
            .map(|errors| code.log10_noise_acceptance(errors) + libm::log10((radius + 1) as f64))
            .collect();
        let log10_fits: f64 = errors.iter().map(|&errors| chances[errors.min(radius)].min(0.0)).sum();
        // One step goes to finding a constant.
        let spent = if spec.contains("mask=0x") { chances[0] } else { 0.0 };
        let log10_places = subsets::log_binomial(pages.len() * map.steps.len(), errors.len()) / LN_10;
        let identification = Identification {
            name: spec,
            words: errors.len() + explained.iter().map(|result| result.1.failed).sum::<usize>(),
            fitting: errors.len(),
            clean: errors.iter().filter(|&&errors| errors == 0).count(),
            log10_chance: (LOG10_CHOICES + log10_places + log10_fits - spent).min(0.0),
            notes: Vec::new(),
            code,
        };
        let explained = explained.iter().map(|result| result.0.number).collect();
        (identification.log10_chance < LOG10_THRESHOLD).then_some(Self {
            identification,
            explained,
            has_marker,
            decoder,
        })
    }
}

/// The spec that is least likely to fit these pages by chance. Of those within a hundredth of that, it is the first.
pub(super) fn best(specs: Vec<String>, pages: &[Page<'_>]) -> Option<Fit> {
    let fits = specs.into_iter().filter_map(|spec| Fit::new(spec, pages));
    fits.reduce(|best, other| {
        if other.identification.log10_chance < 1.01 * best.identification.log10_chance { other } else { best }
    })
}

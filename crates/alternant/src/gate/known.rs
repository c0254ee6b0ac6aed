//! The verdicts on short binary words, by syndrome.
//!
//! Two words with one syndrome differ by a codeword, so without erasures the same places are wrong in
//! both. A short code has few syndromes, and the gate need judge each only once.

use crate::algebra::{BitMap, echelon};
use crate::family::Design;
use crate::locate::Refusal;
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};
use crate::wire::integer;
use crate::{Outcome, Report};

/// The most bits in a syndrome. A decoder has eight bytes for each value.
const MAX_REDUNDANCY: usize = 16;
/// No correction is empty but that of a codeword, and none is of every place.
const UNKNOWN: u64 = 0;
const REFUSED: u64 = u64::MAX;

pub(crate) struct Known {
    length: usize,
    syndrome: BitMap,
    /// By syndrome, a bit for each place that is wrong.
    corrections: Vec<u64>,
    places: [usize; integer::MAX_LENGTH],
    received: [u32; integer::MAX_LENGTH],
}

/// What is known of one word.
pub(crate) enum Recalled {
    Accepted(Correction),
    Refused,
    Unknown(Syndrome),
}

/// A bit for each place that is wrong.
pub(crate) struct Correction(u64);

pub(crate) struct Syndrome(usize);

impl Known {
    /// Nothing unless a word is one short binary codeword, with all its positions. It is too large for the frames
    /// of its callers.
    #[inline(never)]
    pub fn new(design: &Design) -> Option<Box<Self>> {
        let Design { plan, layout, has_blanks, .. } = design;
        let length = design.length();
        let is_short = plan.is_binary() && length <= integer::MAX_LENGTH && layout.parity < MAX_REDUNDANCY;
        if !is_short || layout.depth > 1 || !layout.punctured.is_empty() || *has_blanks {
            return None;
        }

        let checks = binary_checks(design);
        let mask =
            (0..length).fold(0, |mask, place| mask | u64::from(layout.mask_at(place, length)) << place);
        let syndrome = BitMap::of(length, |word| {
            let sums = checks.iter().map(|check| (check & (word ^ mask)).count_ones() % 2);
            sums.fold(0, |syndrome, sum| syndrome << 1 | u64::from(sum))
        });
        Some(Box::new(Self {
            length,
            syndrome,
            corrections: vec![UNKNOWN; 1 << checks.len()],
            places: [0; integer::MAX_LENGTH],
            received: [0; integer::MAX_LENGTH],
        }))
    }

    /// Whether it serves words of this length, which have no erasures.
    #[inline]
    pub fn serves(&self, length: usize) -> bool {
        length == self.length
    }

    #[inline(always)]
    pub fn recall(&self, word: Symbols<'_>) -> Recalled {
        let syndrome = self.syndrome.image(integer::read(word)) as usize;
        match self.corrections[syndrome] {
            UNKNOWN if syndrome != 0 => Recalled::Unknown(Syndrome(syndrome)),
            REFUSED => Recalled::Refused,
            places => Recalled::Accepted(Correction(places)),
        }
    }

    /// Keeps the gate's verdict on a word with this syndrome.
    pub fn keep(&mut self, Syndrome(syndrome): Syndrome, verdict: &Result<Report<'_>, Refusal>) {
        self.corrections[syndrome] = match verdict {
            Ok(report) => set_of(report.positions()),
            Err(Refusal::Uncorrectable(_)) => REFUSED,
            Err(Refusal::BudgetSpent) => UNKNOWN,
        };
    }

    /// Corrects the word that was recalled.
    #[inline(always)]
    pub fn apply(&mut self, correction: Correction, word: &mut SymbolsMut<'_>) -> Report<'_> {
        let mut count = 0;
        correction.apply(word, |place, received| {
            self.places[count] = place;
            self.received[count] = received;
            count += 1;
        });
        Report::new(&self.places[..count], &self.received[..count])
    }
}

impl Correction {
    /// The same, for a caller that needs no report.
    #[inline(always)]
    pub fn write(self, word: &mut SymbolsMut<'_>) -> Outcome {
        let mut count = 0;
        self.apply(word, |_, _| count += 1);
        Outcome::success(count)
    }

    #[inline(always)]
    fn apply(self, word: &mut SymbolsMut<'_>, mut tell: impl FnMut(usize, u32)) {
        let mut places = self.0;
        while places != 0 {
            let place = places.trailing_zeros() as usize;
            let received = word.view().get(place);
            word.set(place, received ^ 1);
            tell(place, received);
            places &= places - 1; // Clears the lowest bit.
        }
    }
}

/// Independent checks over GF(2), each as the set of places whose sum is zero in a codeword. They span each bit of each
/// of the plan's checks, and the extra bit's.
fn binary_checks(design: &Design) -> Vec<u64> {
    let Design { plan, layout, .. } = design;
    let bits = plan.gf().degree as usize;
    let mut checks = vec![0; plan.checks * bits];
    for position in 0..plan.length() {
        let mut column = vec![0; plan.checks];
        plan.add_column(&mut column, position, 1);
        for (index, check) in checks.iter_mut().enumerate() {
            *check |= u64::from(column[index / bits] >> (index % bits) & 1) << position;
        }
    }
    if let Some(covered) = &layout.extra_bit {
        checks.push(set_of(covered) | 1 << plan.length());
    }
    let mut rows: Vec<Vec<u64>> = checks.into_iter().map(|check| vec![check]).collect();
    echelon::reduce_bits(&mut rows, design.length());
    rows.concat()
}

fn set_of(places: &[usize]) -> u64 {
    places.iter().fold(0, |set, place| set | 1 << place)
}

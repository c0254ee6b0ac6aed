//! Corrections that wait until every codeword of a word has been accepted.

use super::{Accepted, corrected};
use crate::Report;
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::SymbolsMut;
use crate::wire::WireMap;

/// The changes that room is made for at once. Only a word of more than a million symbols can have more.
const RESERVED: usize = 1 << 20;

pub(crate) struct Staged {
    /// Places in the word, with their differences.
    pub(super) changes: Vec<(usize, u32)>,
    places: Vec<usize>,
    received: Vec<u32>,
}

impl Staged {
    pub fn new(capacity: usize) -> Self {
        let capacity = capacity.min(RESERVED);
        Self {
            changes: Vec::with_capacity(capacity),
            places: Vec::with_capacity(capacity),
            received: Vec::with_capacity(capacity),
        }
    }

    pub fn clear(&mut self) {
        self.changes.clear();
    }

    /// Adds the corrections of one codeword, but for those at its punctures.
    pub fn add(&mut self, accepted: &Accepted<'_>, map: &WireMap, codeword: usize) {
        let extra_bit = accepted.extra_bit.map(|difference| (map.group(codeword).window.len(), difference));
        for (position, difference) in accepted.entries().chain(extra_bit) {
            self.changes.extend(map.place(codeword, position).map(|place| (place, difference)));
        }
    }

    pub fn commit(&mut self, plan: &Plan, word: &mut SymbolsMut<'_>) -> Report<'_> {
        self.changes.sort_unstable_by_key(|change| change.0);
        self.places.clear();
        self.received.clear();
        for &(place, difference) in &self.changes {
            let received = word.view().get(place);
            self.places.push(place);
            self.received.push(received);
            word.set(place, corrected(plan, received, difference));
        }
        Report::new(&self.places, &self.received)
    }
}

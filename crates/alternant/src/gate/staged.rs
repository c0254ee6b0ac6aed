//! Corrections that wait until every codeword of a word has been accepted.

use super::{Accepted, corrected};
use crate::plan::Plan;
use crate::prelude::*;
use crate::report::Risk;
use crate::symbol::SymbolsMut;
use crate::wire::WireMap;
use crate::{Report, Status};

/// The changes that room is made for at once. Only a word of more than a million symbols can have more.
const RESERVED: usize = 1 << 20;

pub(crate) struct Staged {
    /// Places in the word, with their differences.
    pub(super) changes: Vec<(usize, u32)>,
    /// The word's status, unless its changes say it, and the most risk among its codewords.
    pub(super) status: Option<Status>,
    risk: Risk,
    places: Vec<usize>,
    received: Vec<u32>,
}

impl Staged {
    pub fn new(capacity: usize) -> Self {
        let capacity = capacity.min(RESERVED);
        Self {
            changes: Vec::with_capacity(capacity),
            status: None,
            risk: Risk::NONE,
            places: Vec::with_capacity(capacity),
            received: Vec::with_capacity(capacity),
        }
    }

    pub fn clear(&mut self) {
        self.changes.clear();
        self.status = None;
        self.risk = Risk::NONE;
    }

    /// Notes that a codeword lies past the radius.
    pub(super) fn infer(&mut self, risk: Risk) {
        self.status = Some(Status::Inferred);
        self.risk = self.risk.max(risk);
    }

    /// Adds the corrections of one codeword, but for those at its punctures.
    pub fn add(&mut self, accepted: &Accepted<'_>, map: &WireMap, codeword: usize) {
        let extra_bit = accepted.extra_bit.map(|difference| (map.group(codeword).window.len(), difference));
        for (position, difference) in accepted.entries().chain(extra_bit) {
            self.changes.extend(map.place(codeword, position).map(|place| (place, difference)));
        }
    }

    /// The places that are to change.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.changes.iter().map(|change| change.0)
    }

    /// Drops the changes to some codewords, which must be staged again before the word is committed.
    pub fn forget(&mut self, is_theirs: impl Fn(usize) -> bool) {
        self.changes.retain(|change| !is_theirs(change.0));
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
        let report = Report::new(&self.places, &self.received);
        report.with_status(self.status.unwrap_or(report.status())).with_risk(self.risk)
    }
}

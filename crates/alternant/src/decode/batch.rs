//! Many words, in waves.
//!
//! The words go in chunks. Each codeword of a chunk is loaded once for its syndromes. Clean ones leave
//! there, and the rest are packed together before the locator, which costs the most.

use core::ops::Range;

use alternant_kernels::wave::{Erasures, LocatorScratch};

use crate::Outcome;
use crate::family::Design;
use crate::gate::Attempt;
use crate::gate::wave::{AcceptedLanes, Wave, WaveGate};
use crate::prelude::*;
use crate::symbol::SymbolsMut;
use crate::wave::{Lists, Member, Members, Placement, Rows, Schedule, Spacing, Stages, each_lane};

/// The codewords in a chunk: enough to fill waves with the damaged ones, and few enough to stay in the cache.
const CHUNK: usize = 1024;

/// Words of one length that have been checked.
pub(super) struct Batch<'a> {
    pub words: SymbolsMut<'a>,
    pub spacing: Spacing,
    /// Empty, or a list of places for each word.
    pub erased: &'a [&'a [usize]],
    /// Whether the places that change must be told.
    pub wants_places: bool,
}

impl<'a> Batch<'a> {
    #[inline]
    pub fn erased(&self, index: usize) -> &'a [usize] {
        self.erased.get(index).copied().unwrap_or_default()
    }
}

/// The scratch for decoding in waves.
pub(super) struct Waves {
    /// The most words to judge at once.
    pub chunk: usize,
    /// Whether a word that fails here has further attempts.
    has_search: bool,
    placement: Placement,
    rows: Rows,
    /// The open codewords of the wave last loaded, and for each group those that wait for a wave to fill.
    fresh: Wave,
    waiting: [Wave; 2],
    erased: Erased,
    solver: Solver,
}

/// The erasures of a chunk.
struct Erased {
    first: usize,
    depth: usize,
    /// For each codeword, its erased rows.
    rows: Lists<u8>,
    /// The words whose erasures waves do not serve, ascending: too many, or one at an extra bit.
    left_out: Vec<usize>,
}

/// The locator's scratch, and the gate.
struct Solver {
    stages: Arc<Stages>,
    scratch: LocatorScratch,
    erasures: Erasures,
    gate: WaveGate,
}

impl Waves {
    pub fn new(design: &Design, stages: &Arc<Stages>, attempts: &[Attempt]) -> Self {
        let depth = design.layout.depth;
        let chunk = Schedule::chunk(design, CHUNK);
        Self {
            chunk,
            has_search: attempts.len() > 1,
            placement: Placement::new(design, design.length()),
            rows: Rows::new(design, &design.layout.mask),
            fresh: Wave::new(design, stages),
            waiting: [(); 2].map(|()| Wave::new(design, stages)),
            erased: Erased {
                first: 0,
                depth,
                rows: Lists::new(chunk * depth, stages.checks),
                left_out: Vec::with_capacity(chunk),
            },
            solver: Solver {
                stages: stages.clone(),
                scratch: stages.locator.scratch(),
                erasures: stages.locator.erasures(),
                gate: WaveGate::new(design, stages, attempts[0].bound, chunk),
            },
        }
    }

    /// Judges every codeword of a chunk.
    pub fn judge(&mut self, design: &Design, batch: &mut Batch<'_>, indices: Range<usize>) {
        let Self { placement, rows, fresh, waiting, erased, solver, .. } = self;
        let width = design.plan.backend.lanes();
        placement.fit(design, batch.spacing.length);
        erased.sort(design, placement, batch, indices.clone());
        solver.gate.begin(indices.clone());
        let window = |group: usize| placement.map.groups[group].window.clone();

        for mut members in Schedule::new(&placement.map, width, indices) {
            let loaded = rows.load(placement, &members, batch.words.view(), batch.spacing);
            let with_erasures =
                if solver.stages.erased.is_empty() { erased.lanes(&members) } else { u64::MAX };
            members.lanes = erased.without_left_out(&members);
            solver.gate.load(design, loaded, &members, with_erasures, fresh);

            // Moving a codeword costs about a quarter of what its lane does in the locator.
            if 4 * fresh.len() >= 3 * width {
                let accepted = solver.judge(design, fresh, window(members.group), erased);
                // Writing adds to what stands at an erasure, so that must be a symbol.
                let are_symbols = design.plan.alphabet.max == u8::MAX.into() || erased.rows.is_empty();
                match &mut batch.words {
                    SymbolsMut::U8(bytes)
                        if design.layout.depth == 1 && !batch.wants_places && are_symbols =>
                    {
                        let stride = batch.spacing.stride;
                        solver.gate.write(
                            design,
                            placement,
                            accepted,
                            &mut bytes[members.get(0).word * stride..],
                            stride,
                        );
                    }
                    _ => solver.gate.stage(design, fresh, accepted),
                }
                continue;
            }
            let waiting = &mut waiting[members.group];
            while fresh.len() > 0 {
                waiting.take_one(fresh, width);
                if waiting.len() == width {
                    solver.settle(design, waiting, window(members.group), erased);
                }
            }
        }
        for (group, waiting) in waiting.iter_mut().enumerate().filter(|(_, waiting)| waiting.len() > 0) {
            solver.settle(design, waiting, window(group), erased);
        }
    }

    /// Corrects a word of the chunk just judged, and gives its outcome and the places that changed.
    /// Nothing if it must go alone.
    #[inline]
    pub fn commit(
        &mut self,
        design: &Design,
        batch: &mut Batch<'_>,
        index: usize,
    ) -> Option<(Outcome, &[usize])> {
        let gate = &mut self.solver.gate;
        if self.erased.is_left_out(index) {
            return None;
        }
        let Some(outcome) = gate.outcome(index) else {
            return (!self.has_search).then_some((Outcome::FAILED, &[]));
        };
        if !gate.is_staged(index) {
            return Some((outcome, &[]));
        }
        let word = &mut batch.spacing.word_mut(&mut batch.words, index);
        Some((outcome, gate.commit(design, &self.placement, index, word, batch.wants_places)))
    }
}

impl Solver {
    fn judge(
        &mut self,
        design: &Design,
        wave: &Wave,
        window: Range<usize>,
        erased: &Erased,
    ) -> AcceptedLanes {
        let Self { stages, scratch, erasures, gate } = self;
        erasures.clear();
        if !erased.rows.is_empty() || !stages.erased.is_empty() {
            for (lane, member) in wave.members() {
                erasures.extend(lane, erased.of(member).iter().copied());
                erasures.extend(lane, stages.erased.iter().copied());
            }
        }
        let locate = |syndromes: &[u8], differences: &mut [u8]| {
            stages.locator.locate(syndromes, erasures, differences, scratch)
        };
        gate.judge(design, wave, window, erasures, locate)
    }

    fn settle(&mut self, design: &Design, wave: &mut Wave, window: Range<usize>, erased: &Erased) {
        let accepted = self.judge(design, wave, window, erased);
        self.gate.stage(design, wave, accepted);
    }
}

impl Erased {
    /// Sorts the erased places of a chunk's words by codeword.
    fn sort(&mut self, design: &Design, placement: &Placement, batch: &Batch<'_>, indices: Range<usize>) {
        self.first = indices.start;
        self.rows.clear();
        self.left_out.clear();
        let extra_bits_from = batch.spacing.length - self.depth * design.layout.extra_bits();
        for (index, places) in indices.clone().zip(batch.erased.get(indices).unwrap_or_default()) {
            let has_extra_bit =
                design.layout.extra_bit.is_some() && places.iter().any(|&place| place >= extra_bits_from);
            if !places.is_empty() && (has_extra_bit || self.add(placement, index, places).is_none()) {
                self.left_out.push(index);
            }
        }
    }

    /// Nothing if a codeword has more than its list takes.
    #[inline]
    fn add(&mut self, placement: &Placement, word: usize, places: &[usize]) -> Option<()> {
        let first = (word - self.first) * self.depth;
        if self.depth == 1 {
            let rows = self.rows.grow(first, places.len())?;
            rows.iter_mut().zip(places).for_each(|(row, &place)| *row = placement.order[place] as u8);
            return Some(());
        }
        for &place in places {
            let (codeword, row) = placement.home(place);
            self.rows.grow(first + codeword, 1)?[0] = row;
        }
        Some(())
    }

    #[inline]
    fn of(&self, member: Member) -> &[u8] {
        self.rows.get((member.word - self.first) * self.depth + member.codeword)
    }

    #[inline]
    fn is_left_out(&self, word: usize) -> bool {
        !self.left_out.is_empty() && self.left_out.binary_search(&word).is_ok()
    }

    /// The lanes whose members have erasures.
    #[inline]
    fn lanes(&self, members: &Members) -> u64 {
        if self.rows.is_empty() { 0 } else { lanes_where(members, |member| !self.of(member).is_empty()) }
    }

    #[inline]
    fn without_left_out(&self, members: &Members) -> u64 {
        if self.left_out.is_empty() {
            members.lanes
        } else {
            lanes_where(members, |member| !self.is_left_out(member.word))
        }
    }
}

#[inline]
fn lanes_where(members: &Members, holds: impl Fn(Member) -> bool) -> u64 {
    each_lane(members.lanes).fold(0, |lanes, lane| lanes | u64::from(holds(members.get(lane))) << lane)
}

//! From a checked word to its codewords, through the gate, and back.
//!
//! A word that is one codeword is judged where it lies. Any other is gathered a lane at a time, and
//! changed only when every lane has been accepted.

use super::blank::{is_blank, starts_with_zeros, zeros};
use super::erasures::Erasures;
use super::gate::{self, Accepted, Staged};
use super::{Job, Pattern, Radius, Refusal, Report, Solver, Trace, Value};
use crate::family::Design;
use crate::layout::Lane;
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

/// The scratch for decoding one word after another.
pub(super) struct Pipeline {
    pub radius: Radius,
    pub erasures: Erasures,
    pub pattern: Pattern,
    pub staged: Staged,
    /// One codeword without its mask, with zeros at its erasures, and those erasures.
    pub lane: Vec<u32>,
    pub lane_erased: Vec<usize>,
    /// A packed word without its mask, and that mask as packed bits.
    unmasked: Vec<u8>,
    mask: Vec<u8>,
}

/// A word as the caller gave it.
pub(super) struct Input<'a, 'w> {
    pub word: &'a mut SymbolsMut<'w>,
    pub erased: &'a [usize],
    /// Whether even the erased symbols are in the alphabet.
    pub in_range: bool,
    /// Each lane's syndromes, if they were summed as the word arrived.
    pub syndromes: Option<&'a [u32]>,
}

impl Pipeline {
    pub fn new(design: &Design, radius: Radius) -> Self {
        let (plan, layout) = (&design.plan, &design.layout);
        let most = plan
            .checks
            .max(radius.erasures.saturating_add(radius.errors.min(radius.weight)))
            .min(plan.length());
        let mut mask =
            vec![0; if plan.is_binary() && layout.is_single() { design.redundancy().div_ceil(8) } else { 0 }];
        if !mask.is_empty() && layout.mask.len() <= design.redundancy() {
            SymbolsMut::Bits(&mut mask, plan.packed(design.redundancy())).write(
                design.redundancy() - layout.mask.len(),
                1,
                &layout.mask,
            );
        } else {
            mask.clear();
        }
        Self {
            radius,
            erasures: Erasures::new(design.length(), radius.erasures),
            pattern: Pattern::new(most),
            staged: Staged::new((layout.lanes * most).min(1 << 20) + 1),
            lane: Vec::with_capacity(plan.length()),
            lane_erased: Vec::with_capacity(plan.length()),
            unmasked: Vec::with_capacity(if mask.is_empty() { 0 } else { design.length().div_ceil(8) }),
            mask,
        }
    }

    /// Decodes a word that is exactly one codeword, with no erasures and nothing special to its family.
    #[inline(always)]
    pub fn run_bare(
        &mut self,
        design: &Design,
        solver: &mut dyn Solver,
        mut word: SymbolsMut<'_>,
        ahead: Option<usize>,
    ) -> Result<Report<'_>, Refusal> {
        let plan = &design.plan;
        let job = Job { ahead, ..Job::new(plan, word.view(), &[], self.radius) };
        Ok(gate::judge(solver, &job, &mut self.pattern, &mut Trace::default())?.apply(plan.gf(), &mut word))
    }

    #[inline]
    pub fn run(
        &mut self,
        design: &Design,
        solver: &mut dyn Solver,
        input: Input<'_, '_>,
        trace: &mut Trace<'_>,
    ) -> Result<Report<'_>, Refusal> {
        let (plan, length) = (&design.plan, input.word.len());
        let flips = self.radius.errors_with(0);
        let may_be_blank = design.flash.is_some() && !starts_with_zeros(input.word.view(), flips);
        let blank = may_be_blank
            .then(|| self.staged.stage_blank(zeros(input.word.view()), flips.min(plan.checks / 2)))
            .flatten();
        let judged = match input.word.view() {
            _ if !input.in_range || input.syndromes.is_some() => None,
            word if design.layout.is_direct() => Some(word),
            Symbols::Bits(bytes, packed)
                if !self.mask.is_empty() && (length - design.redundancy()).is_multiple_of(8) =>
            {
                self.unmasked.clear();
                self.unmasked.extend_from_slice(&bytes[..length.div_ceil(8)]);
                for (byte, mask) in self.unmasked.iter_mut().rev().zip(self.mask.iter().rev()) {
                    *byte ^= mask;
                }
                Some(Symbols::Bits(&self.unmasked, packed))
            }
            _ => None,
        };
        let Some(word) = judged else {
            return self.run_lanes(design, solver, input, blank, trace);
        };
        let erased = self.erasures.sorted(input.erased);
        let job = Job::new(plan, word, erased, self.radius);
        match gate::judge(solver, &job, &mut self.pattern, trace) {
            verdict if is_blank(blank, &verdict, trace) => Ok(self.staged.commit_blank(input.word)),
            verdict => Ok(verdict?.apply(plan.gf(), input.word)),
        }
    }

    /// Copies a lane of the word to `self.lane`. The word's erasures have been marked.
    pub fn gather(&mut self, design: &Design, word: Symbols<'_>, index: usize, any_erased: bool) -> Lane {
        let (plan, layout, length) = (&design.plan, &design.layout, word.len());
        let lane = design.lane(index, length);
        self.lane.resize(lane.len() + layout.punctured.len(), 0);
        lane.gather(word, &mut self.lane);
        let first = plan.first(self.lane.len());
        layout.open_punctures(&mut self.lane, first);
        self.lane_erased.clear();
        if !any_erased && layout.mask.is_empty() {
            self.lane_erased.extend(layout.punctured.iter().map(|position| position - first));
            return lane;
        }
        for (position, symbol) in self.lane.iter_mut().enumerate() {
            match layout.written_index(position, first).map(|index| lane.place(index)) {
                Some(place) if !self.erasures.contains(place) => {
                    *symbol = plan.gf().sub(*symbol, layout.mask_at(place, length))
                }
                _ => {
                    *symbol = 0;
                    self.lane_erased.push(position);
                }
            }
        }
        lane
    }

    fn run_lanes(
        &mut self,
        design: &Design,
        solver: &mut dyn Solver,
        input: Input<'_, '_>,
        blank: Option<usize>,
        trace: &mut Trace<'_>,
    ) -> Result<Report<'_>, Refusal> {
        let plan = &design.plan;
        self.erasures.mark(input.erased);
        for index in 0..design.layout.lanes {
            if design.layout.lanes > 1 {
                trace.step("lane", "One of the interleaved codewords", &[("index", Value::Count(index))]);
            }
            let lane = self.gather(design, input.word.view(), index, !input.erased.is_empty());
            let syndromes = input.syndromes.map(|all| &all[index * plan.checks..][..plan.checks]);
            let job =
                Job { syndromes, ..Job::new(plan, Symbols::U32(&self.lane), &self.lane_erased, self.radius) };
            let verdict = gate::judge(solver, &job, &mut self.pattern, trace);
            if is_blank(blank, &verdict, trace) {
                return Ok(self.staged.commit_blank(input.word));
            }
            let spare = self
                .radius
                .errors_with(self.lane_erased.len())
                .saturating_sub(verdict.as_ref().map_or(0, |accepted| accepted.errors));
            if index == 0 {
                self.staged.clear();
            }
            stage(
                design,
                &mut self.staged,
                verdict?,
                (lane, &mut self.lane),
                input.word.view(),
                (&self.erasures, spare),
            )?;
        }
        Ok(self.staged.commit(input.word))
    }
}

/// Stages a lane's corrections in the word's terms, with the extra bit if that needs one too.
/// `spare` is how many more errors the radius allows.
pub(super) fn stage(
    design: &Design,
    staged: &mut Staged,
    accepted: Accepted<'_>,
    (lane, symbols): (Lane, &mut [u32]),
    word: Symbols<'_>,
    (erasures, spare): (&Erasures, usize),
) -> Result<(), Refusal> {
    let field = design.plan.gf();
    let layout = &design.layout;
    let length = word.len();
    let first = design.plan.first(symbols.len());
    staged.add(accepted, field, symbols, |position, symbol| {
        let place = lane.place(layout.written_index(position, first)?);
        Some((place, field.add(symbol, layout.mask_at(place, length))))
    });
    let Some(bit) = layout.extra_bit_of(symbols) else { return Ok(()) };
    let derived = bit ^ layout.mask_at(length - 1, length);
    staged.add_derived(
        length - 1,
        word.get(length - 1),
        derived,
        (!erasures.contains(length - 1)).then_some(spare),
    )
}

//! The search for one codeword by its evidence: which methods run, in what order, and their trials as waves.

use core::ops::Range;

use super::Decoder;
use super::batch::Batch;
use super::buffer::Buffer;
use crate::gate::Case;
use crate::prelude::*;
use crate::search::soft::{Candidates, Osd, Trials, sort_by_weight};
use crate::soft::Evidence;
use crate::symbol::SymbolsMut;
use crate::trace::Trace;
use crate::wave::Spacing;
use crate::{Algorithm, Code, Options};

/// The trials that are decoded together, and the most symbols among them. The search can stop between rounds.
const ROUND: usize = 64;
const ROUND_SYMBOLS: usize = 1 << 20;
/// With no more bits of parity, elimination is cheap enough for the least effort.
const CHEAP_ROWS: usize = 64;
/// Ordered statistics finds all that erasures would in a binary code with no more checks.
const FEW_CHECKS: usize = 6;

/// Each method's scratch is made when it is first needed.
pub(super) struct Searcher {
    code: Code,
    algorithm: Algorithm,
    effort: usize,
    osd: Option<Osd>,
    gmd: Trials,
    erasures: Option<Trials>,
    chase: Option<Trials>,
    /// By rank, the bits or the symbols that are not erased.
    order: Vec<u32>,
    runner: Runner,
}

impl Searcher {
    pub fn new(code: &Code, options: &Options) -> Self {
        Self {
            code: code.clone(),
            algorithm: options.algorithm,
            effort: options.chosen_effort(),
            osd: None,
            gmd: Trials::default(),
            erasures: None,
            chase: None,
            order: Vec::new(),
            runner: Runner { code: code.clone(), decoder: None, candidate: Vec::new() },
        }
    }

    /// Brings the jury what it can find, until that is sure.
    pub fn search(&mut self, candidates: &mut Candidates<'_>, trace: &mut Trace<'_>) {
        if candidates.case.design.has_blanks {
            candidates.offer(&candidates.case.blank().collect::<Vec<u32>>());
        }
        if candidates.case.evidence.reads().len() > 1 {
            self.try_reads(candidates, trace);
        }
        for method in self.methods(candidates.case.evidence) {
            if candidates.is_sure() {
                break;
            }
            match method {
                Algorithm::Osd => self.try_osd(candidates, trace),
                Algorithm::Chase => self.try_chase(candidates, trace),
                _ => self.try_erasures(*method, candidates, trace),
            }
        }
        candidates.offer_shortlist();
    }

    fn methods(&self, evidence: &Evidence) -> &'static [Algorithm] {
        use Algorithm::{Chase, Gmd, Osd, StochasticErasures};
        let plan = self.code.plan();
        let has_bits = evidence.bits > 0 && plan.gf().is_binary();
        let rows = || self.code.image().map(|image| image.rows());
        match (self.algorithm, self.effort) {
            (_, 0) => &[],
            (Gmd, _) => &[Gmd],
            (StochasticErasures, _) => &[StochasticErasures],
            (Chase, _) if has_bits => &[Chase],
            (Osd, _) if has_bits => &[Osd],
            (_, 1) if !has_bits => &[Gmd],
            _ if !has_bits => &[Gmd, StochasticErasures],
            _ if plan.is_binary() && plan.checks <= FEW_CHECKS && rows().is_some() => &[Osd],
            (_, 1) if rows().is_none_or(|rows| rows > CHEAP_ROWS) => &[Gmd],
            _ if rows().is_some() => &[Gmd, Osd],
            _ => &[Gmd, Chase],
        }
    }

    /// Decodes the vote, and each other read by itself.
    fn try_reads(&mut self, candidates: &mut Candidates<'_>, trace: &mut Trace<'_>) {
        let evidence = candidates.case.evidence;
        let reads: Vec<&[u32]> = evidence.reads().collect();
        let prepare = |trial: usize, word: &mut SymbolsMut<'_>, _: &mut Vec<usize>| {
            if trial > 0 {
                word.write(0, 1, &reads[trial][..word.len()]);
            }
        };
        let case = candidates.case;
        for round in rounds(&case, reads.len()) {
            self.runner.run(&case, round, prepare, |candidate| candidates.offer(candidate));
        }
        candidates.show(trace, "reads", "Decode the vote, and each other read alone", "reads", reads.len());
    }

    fn try_osd(&mut self, candidates: &mut Candidates<'_>, trace: &mut Trace<'_>) {
        let Some(image) = self.code.image() else { return };
        let plan = self.code.plan();
        let bits = plan.length() * plan.alphabet.bits() + self.code.design().layout.extra_bits();
        let osd = self.osd.get_or_insert_with(|| Osd::new(plan.backend, image, bits));
        osd.search(image, self.effort, candidates, trace);
    }

    fn try_chase(&mut self, candidates: &mut Candidates<'_>, trace: &mut Trace<'_>) {
        let Case { design, evidence, received, .. } = candidates.case;
        let bits = evidence.bits;
        sort_by_weight(&evidence.bit_weights[..received.symbols.len() * bits], &mut self.order);
        if evidence.erasures > 0 {
            self.order.retain(|&bit| !evidence.is_erased[bit as usize / bits]);
        }
        let trials = self.chase.get_or_insert_with(|| Trials::chase(&design.plan, self.effort));
        let flip = |trial: usize, word: &mut SymbolsMut<'_>, _: &mut Vec<usize>| {
            for &bit in trials.ranks(trial).filter_map(|rank| self.order.get(rank)) {
                let position = bit as usize / bits;
                word.set(position, word.view().get(position) ^ 1 << (bit as usize % bits));
            }
        };
        let count = self.runner.search(candidates, trials.len(), flip);
        let description = "Flip some of the least reliable bits, and decode";
        candidates.show(trace, "chase", description, "trials", count);
    }

    fn try_erasures(&mut self, method: Algorithm, candidates: &mut Candidates<'_>, trace: &mut Trace<'_>) {
        let Case { design, evidence, received, .. } = candidates.case;
        let Some(spare) = design.plan.checks.checked_sub(received.erased.len()) else { return };
        sort_by_weight(&evidence.symbol_weights[..received.symbols.len()], &mut self.order);
        if evidence.erasures > 0 {
            self.order.retain(|&position| !evidence.is_erased[position as usize]);
        }
        let (trials, description) = if method == Algorithm::Gmd {
            self.gmd.make_gmd(&design.plan, self.effort, spare);
            (&self.gmd, "Erase ever more of the least reliable symbols, and decode")
        } else {
            let trials =
                self.erasures.get_or_insert_with(|| Trials::stochastic_erasures(&design.plan, self.effort));
            (&*trials, "Erase some of the least reliable symbols at random, and decode")
        };
        let erase = |trial: usize, _: &mut SymbolsMut<'_>, erased: &mut Vec<usize>| {
            let positions = trials.ranks(trial).take(spare).filter_map(|rank| self.order.get(rank));
            erased.extend(positions.map(|&position| position as usize));
        };
        let count = self.runner.search(candidates, trials.len(), erase);
        candidates.show(trace, method.name(), description, "trials", count);
    }
}

fn rounds(case: &Case<'_>, trials: usize) -> impl Iterator<Item = Range<usize>> + use<> {
    let size = (ROUND_SYMBOLS / case.evidence.length).clamp(1, ROUND);
    (0..trials).step_by(size).map(move |start| start..trials.min(start + size))
}

/// Decodes trials within the radius, as words of the bare code.
struct Runner {
    code: Code,
    decoder: Option<Decoder>,
    candidate: Vec<u32>,
}

impl Runner {
    /// Proposes what the trials find, until the jury is sure. Counts those that it ran.
    fn search(
        &mut self,
        candidates: &mut Candidates<'_>,
        trials: usize,
        prepare: impl Fn(usize, &mut SymbolsMut<'_>, &mut Vec<usize>) + Copy,
    ) -> usize {
        let case = candidates.case;
        for round in rounds(&case, trials) {
            self.run(&case, round.clone(), prepare, |candidate| candidates.propose(candidate));
            if candidates.is_sure() {
                return round.end;
            }
        }
        trials
    }

    /// Each trial starts as the likeliest symbols, which `prepare` changes or adds erasures to.
    fn run(
        &mut self,
        case: &Case<'_>,
        trials: Range<usize>,
        prepare: impl Fn(usize, &mut SymbolsMut<'_>, &mut Vec<usize>),
        mut found: impl FnMut(&[u32]),
    ) {
        let max = case.design.plan.alphabet.max;
        let length = case.received.symbols.len();
        let spacing = Spacing { count: trials.len(), length, stride: length };
        let mut likeliest = Buffer::new(max, length);
        likeliest.edit().write(0, 1, &case.evidence.likeliest[..length]);
        let mut buffer = Buffer::new(max, spacing.count * length);
        let mut words = buffer.edit();
        let mut positions = Vec::new();
        let mut ends = vec![0];
        for (index, trial) in trials.enumerate() {
            let mut word = spacing.word_mut(&mut words, index);
            word.copy(0, likeliest.view(), 0, length);
            positions.extend_from_slice(case.received.erased);
            prepare(trial, &mut word, &mut positions);
            ends.push(positions.len());
        }
        let lists =
            ends.windows(2).filter(|_| !positions.is_empty()).map(|ends| &positions[ends[0]..ends[1]]);
        let erased: Vec<&[usize]> = lists.collect();

        let decoder = self.decoder.get_or_insert_with(|| self.code.bare(1).decoder());
        let mut successes = Vec::new();
        decoder.decode_words(
            Batch { words, spacing, erased: &erased, wants_places: false },
            |index, outcome, _| {
                successes.extend(outcome.status().is_success().then_some(index));
            },
        );
        for index in successes {
            self.candidate.resize(length, 0);
            spacing.word(buffer.view(), index).read(0, 1, &mut self.candidate);
            let extra_bit = case.design.layout.extra_bit_of(&self.candidate);
            self.candidate.extend(extra_bit);
            found(&self.candidate);
        }
    }
}

//! Placement as data: for each codeword of a word, the runs of places that hold it.

use core::ops::Range;

use super::{Interleaving, Layout};
use crate::Symbol;
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

/// Position `position + i` of a group's codeword c stands at `start + i step + c across`, for i below `count`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Run {
    pub position: usize,
    pub count: usize,
    pub start: usize,
    pub step: usize,
    pub across: usize,
}

/// Codewords of one length that follow each other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    pub codewords: Range<usize>,
    /// The positions of the unshortened code that each covers. The runs count from the first of them.
    pub window: Range<usize>,
    /// By ascending position. A punctured one is in none, and the extra bit is the one after the last.
    pub runs: Vec<Run>,
    /// Where each one's message stands in the word's message.
    pub message: Run,
}

/// The placement of words of one length.
#[derive(Clone, Debug)]
pub(crate) struct WireMap {
    pub length: usize,
    /// The codewords that have one message symbol more than the others, if any do, and those others.
    pub groups: [Group; 2],
}

/// A run for each stretch of message, the odd symbol, the parity and the extra bit.
const UNCUT_RUNS: usize = 5;

impl WireMap {
    /// `length` is that of a word of the code.
    pub fn new(plan: &Plan, layout: &Layout, length: usize) -> Self {
        let group =
            || Group { runs: Vec::with_capacity(UNCUT_RUNS + layout.punctured.len()), ..Group::default() };
        let mut map = Self { length: 0, groups: [group(), group()] };
        map.fit(plan, layout, length);
        map
    }

    /// Makes it the map for words of another length, without allocating.
    #[inline]
    pub fn fit(&mut self, plan: &Plan, layout: &Layout, length: usize) {
        if self.length != length {
            self.length = length;
            for (group, is_long) in self.groups.iter_mut().zip([true, false]) {
                group.fit(plan, layout, length, is_long);
            }
        }
    }

    /// Makes it the map of the word's message, whose symbols have these positions in the unshortened code.
    pub fn keep_message(&mut self, positions: &[usize]) {
        self.length = 0;
        for group in self.groups.iter_mut().filter(|group| !group.codewords.is_empty()) {
            let skipped = positions.partition_point(|&position| position < group.window.start);
            let mut rest = group.message;
            group.runs.clear();
            for stretch in positions[skipped..][..rest.count].chunk_by(|a, b| a + 1 == *b) {
                group.runs.push(Run {
                    position: stretch[0] - group.window.start,
                    count: stretch.len(),
                    ..rest
                });
                rest = rest.skip(stretch.len());
            }
            self.length += group.codewords.len() * group.message.count;
        }
    }

    /// The index of a codeword's group.
    #[inline]
    pub fn group_index(&self, codeword: usize) -> usize {
        usize::from(!self.groups[0].codewords.contains(&codeword))
    }

    #[inline]
    pub fn group(&self, codeword: usize) -> &Group {
        &self.groups[self.group_index(codeword)]
    }

    /// The positions of the unshortened code that any codeword covers.
    pub fn widest_window(&self) -> Range<usize> {
        let groups = self.groups.iter().filter(|group| !group.codewords.is_empty());
        groups.map(|group| group.window.clone()).max_by_key(Range::len).unwrap_or_default()
    }

    /// A codeword's runs, each starting at its own first place.
    #[inline]
    pub fn runs(&self, codeword: usize) -> impl Iterator<Item = Run> {
        let group = self.group(codeword);
        group.runs.iter().map(move |run| run.of(codeword - group.codewords.start))
    }

    /// The run of a codeword's message in the word's message.
    pub fn message(&self, codeword: usize) -> Run {
        let group = self.group(codeword);
        group.message.of(codeword - group.codewords.start)
    }

    /// Each written position of a codeword, with its place.
    #[inline]
    pub fn places(&self, codeword: usize) -> impl Iterator<Item = (usize, usize)> {
        self.runs(codeword)
            .flat_map(|run| (0..run.count).map(move |i| (run.position + i, run.start + i * run.step)))
    }

    /// Nothing for a punctured position.
    #[inline]
    pub fn place(&self, codeword: usize, position: usize) -> Option<usize> {
        let group = self.group(codeword);
        let index = group.runs.partition_point(|run| run.position + run.count <= position);
        let run = group.runs.get(index)?.of(codeword - group.codewords.start);
        Some(run.start + position.checked_sub(run.position)? * run.step)
    }

    /// The codeword that a place of the word belongs to, and its position there.
    #[inline]
    pub fn home(&self, place: usize) -> (usize, usize) {
        let search = |group: &Group| {
            let (offset, position) =
                group.runs.iter().find_map(|run| run.find(place, group.codewords.len()))?;
            Some((group.codewords.start + offset, position))
        };
        self.groups.iter().find_map(search).expect("the runs cover the word")
    }

    /// Copies a codeword out of the word, without the mask and with zeros at its punctures.
    pub fn gather<S: Symbol>(
        &self,
        plan: &Plan,
        layout: &Layout,
        word: Symbols<'_>,
        codeword: usize,
        out: &mut Vec<S>,
    ) {
        out.clear();
        out.resize(self.group(codeword).window.len() + layout.extra_bits(), S::default());
        for run in self.runs(codeword) {
            word.read(run.start, run.step, &mut out[run.position..][..run.count]);
        }
        if !word.within_type(plan.alphabet.max) {
            out.iter_mut().for_each(|symbol| *symbol = S::narrow(plan.alphabet.reduced((*symbol).into())));
        }
        if !layout.mask.is_empty() {
            self.places(codeword).for_each(|(position, place)| {
                out[position] =
                    S::narrow(plan.gf().sub(out[position].into(), layout.mask_at(place, self.length)));
            });
        }
    }

    /// Copies a codeword into the word, without a mask.
    pub fn scatter(&self, symbols: &[u32], codeword: usize, word: &mut SymbolsMut<'_>) {
        for run in self.runs(codeword) {
            word.write(run.start, run.step, &symbols[run.position..][..run.count]);
        }
    }
}

impl Run {
    /// The run of the codeword this far into its group.
    #[inline]
    fn of(self, offset: usize) -> Self {
        Self { start: self.start + offset * self.across, ..self }
    }

    /// The run without its first few symbols.
    #[inline]
    pub fn skip(self, count: usize) -> Self {
        Self {
            position: self.position + count,
            count: self.count - count,
            start: self.start + count * self.step,
            ..self
        }
    }

    /// The offset in a group of `size` codewords, and the position, of the symbol at `place`.
    #[inline]
    fn find(self, place: usize, size: usize) -> Option<(usize, usize)> {
        let distance = place.checked_sub(self.start)?;
        let (index, offset) = if self.across == 1 && self.step >= size {
            (distance / self.step, distance % self.step)
        } else {
            (distance % self.across, distance / self.across)
        };
        (index < self.count && offset < size).then_some((offset, self.position + index))
    }
}

impl Group {
    fn fit(&mut self, plan: &Plan, layout: &Layout, length: usize, is_long: bool) {
        let depth = layout.depth;
        let message = length - layout.redundancy();
        let rounds = message / depth;
        let long = message % depth;
        let first_long = if layout.interleaving == Interleaving::Qr { depth - long } else { 0 };
        self.codewords = match is_long {
            true => first_long..first_long + long,
            false if first_long > 0 => 0..first_long,
            false => long..depth,
        };
        self.runs.clear();
        if self.codewords.is_empty() {
            return;
        }
        let codeword = self.codewords.start;
        let dimension = rounds + usize::from(is_long);
        let first = plan.first(dimension + layout.parity);
        self.window = first..first + dimension + layout.parity;

        let by_turns = |count, start| Run { position: 0, count, start, step: depth, across: 1 };
        let written = match layout.interleaving {
            Interleaving::RoundRobin => {
                let whole = by_turns(self.window.len() - layout.punctured.len(), codeword);
                [whole, Run::default(), Run::default(), Run::default()]
            }
            _ => runs_by_parts(plan, layout, message, codeword, is_long),
        };
        let extra_bit = by_turns(layout.extra_bits(), length - layout.extra_bits() * depth + codeword);
        self.number(written.into_iter().chain([extra_bit]), &layout.punctured);
        self.message = match layout.interleaving {
            Interleaving::Qr => Run { step: 1, across: dimension, ..by_turns(dimension, codeword * rounds) },
            _ => by_turns(dimension, codeword),
        };
    }

    /// Takes runs in written order, gives them their positions, and cuts them at the punctures.
    fn number(&mut self, written: impl Iterator<Item = Run>, punctured: &[usize]) {
        let mut punctured = punctured.iter().map(|position| position - self.window.start).peekable();
        let mut position = 0;
        for mut run in written {
            while run.count > 0 {
                while punctured.next_if_eq(&position).is_some() {
                    position += 1;
                }
                let count = punctured.peek().map_or(run.count, |next| run.count.min(next - position));
                self.runs.push(Run { position, count, ..run });
                position += count;
                run = run.skip(count);
            }
        }
    }
}

/// The runs of a codeword, in written order, in a layout that places its parity apart from its message.
fn runs_by_parts(plan: &Plan, layout: &Layout, message: usize, codeword: usize, is_long: bool) -> [Run; 4] {
    let depth = layout.depth;
    let punctured_below = |end: usize| layout.punctured.partition_point(|&position| position < end);
    let parity_at = layout.parity_at.unwrap_or(plan.length() - layout.parity);
    let punctured_parity = punctured_below(parity_at + layout.parity) - punctured_below(parity_at);

    // These count the symbols that are written.
    let parity = layout.parity - punctured_parity;
    let rounds = message / depth - (layout.punctured.len() - punctured_parity);
    let before = parity_at - punctured_below(parity_at);

    let by_turns = |count, start| Run { position: 0, count, start, step: depth, across: 1 };
    let odd_symbol = |start| by_turns(usize::from(is_long), start + rounds * depth);
    let parity_run = |start| match layout.interleaving {
        Interleaving::Grouped => {
            Run { step: 1, across: parity, ..by_turns(parity, start + codeword * parity) }
        }
        _ => by_turns(parity, start + codeword),
    };
    match layout.parity_at {
        None => [
            by_turns(rounds, codeword),
            odd_symbol(0),
            parity_run(rounds * depth + message % depth),
            Run::default(),
        ],
        Some(_) => [
            by_turns(before, codeword),
            parity_run(before * depth),
            by_turns(rounds - before, (before + parity) * depth + codeword),
            odd_symbol(parity * depth),
        ],
    }
}

//! Moving words into rows, and rows into words.
//!
//! Across words, the kernels transpose whole words, which gives a wave for each of their codewords.
//! Along a word, interleaved codewords nearly are rows already, and pieces of them are copied.

use alternant_kernels::wave::{self, MAX_LENGTH, STRIPE, STRIPE_ROWS, Strings};
use alternant_kernels::{Aligned, Backend};

use super::{Members, PIECE, Placement, Spacing};
use crate::family::Design;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::wire::Run;

pub(crate) struct Rows {
    backend: Backend,
    lanes: usize,
    /// Across words, a wave for each codeword of a word. Along them, one wave or those of a stripe.
    bytes: Aligned<u8>,
    /// That of the last words. The rows that those do not write are zero.
    last: Shape,
    /// What is taken from the last symbols of each word. Across words, zeros before it fill the longest.
    mask: Vec<u8>,
    /// Across words: those of one wave as bytes.
    staging: Vec<u8>,
}

/// What decides the rows that words write.
#[derive(Clone, Copy, Default, PartialEq)]
struct Shape {
    length: usize,
    group: usize,
}

impl Rows {
    pub fn new(design: &Design, mask: &[u32]) -> Self {
        let backend = design.plan.backend;
        let lanes = backend.lanes();
        let is_along = design.layout.depth >= PIECE;
        let rows = match design.layout.depth {
            ..PIECE => design.layout.depth * MAX_LENGTH,
            PIECE..STRIPE => MAX_LENGTH,
            _ => STRIPE / lanes * STRIPE_ROWS,
        };
        let zeros = if is_along || mask.is_empty() { 0 } else { design.length() - mask.len() };
        Self {
            backend,
            lanes,
            bytes: Aligned::new(rows * lanes),
            last: Shape::default(),
            mask: core::iter::repeat_n(0, zeros).chain(mask.iter().map(|&symbol| symbol as u8)).collect(),
            staging: Vec::with_capacity(if is_along { 0 } else { lanes * design.length() + PIECE }),
        }
    }

    /// The rows of a wave, which comes in the order of its schedule.
    #[inline]
    pub fn load(
        &mut self,
        placement: &Placement,
        members: &Members,
        words: Symbols<'_>,
        spacing: Spacing,
    ) -> &mut [u8] {
        let shape = Shape { length: spacing.length, group: if members.is_along { members.group } else { 0 } };
        if core::mem::replace(&mut self.last, shape) != shape {
            self.bytes.fill(0);
        }
        let size = MAX_LENGTH * self.lanes;
        if members.is_along {
            self.copy_pieces(placement, members, words, spacing);
            let start = self.start_of(members);
            return &mut self.bytes[start..][..size];
        }
        let codeword = members.firsts[0].codeword;
        if codeword == 0 {
            self.transpose(placement, members, words, spacing);
        }
        &mut self.bytes[codeword * size..][..size]
    }

    /// Where a wave that goes along words starts among the bytes.
    #[inline]
    fn start_of(&self, members: &Members) -> usize {
        members.in_stripe.unwrap_or(0) * STRIPE_ROWS * self.lanes
    }

    fn transpose(&mut self, placement: &Placement, members: &Members, words: Symbols<'_>, spacing: Spacing) {
        let first = members.firsts[0].word;
        let count = members.lanes.count_ones() as usize;
        let strings = if let Symbols::U8(bytes) = words {
            Strings { bytes: &bytes[first * spacing.stride..], stride: spacing.stride, count }
        } else {
            // The kernel is quickest if it can read a whole piece of each string.
            self.staging.resize(count * spacing.length + PIECE, 0);
            for (index, string) in (first..first + count).zip(self.staging.chunks_exact_mut(spacing.length)) {
                spacing.word(words, index).read(0, 1, string);
            }
            Strings { bytes: &self.staging, stride: spacing.length, count }
        };
        let mask = &self.mask[self.mask.len().saturating_sub(spacing.length)..];
        wave::gather(self.backend, strings, mask, &placement.order, &mut self.bytes);
    }

    fn copy_pieces(
        &mut self,
        placement: &Placement,
        members: &Members,
        words: Symbols<'_>,
        spacing: Spacing,
    ) {
        let first_row = placement.map.groups[members.group].window.start;
        let start = self.start_of(members);
        for (lane, member, count) in members.pieces() {
            let word = spacing.word(words, member.word);
            for run in placement.map.runs(member.codeword) {
                let rows = &mut self.bytes[start + (first_row + run.position) * self.lanes + lane..];
                let pieces = Pieces { run, lanes: self.lanes, count };
                let copied = match (word, members.in_stripe) {
                    (Symbols::U8(bytes), Some(wave)) if run.across == 1 => {
                        if wave == 0 && lane == 0 {
                            wave::copy_stripes(self.backend, rows, &bytes[run.start..], run.step, run.count);
                        }
                        run.count
                    }
                    (Symbols::U8(bytes), _) => pieces.copy_whole(self.backend, bytes, rows),
                    _ => 0,
                };
                for i in copied..run.count {
                    word.read(run.start + i * run.step, run.across, &mut rows[i * self.lanes..][..count]);
                }
                if !self.mask.is_empty() {
                    pieces.add_mask(&self.mask, spacing.length, rows);
                }
            }
        }
    }

    /// Adds the wave that was last loaded to words that `placement` describes, from a place on. Across words, all the
    /// codewords of a word go with its last.
    pub fn add_to(&self, placement: &Placement, members: &Members, words: &mut [u8], from: usize) {
        let length = placement.map.length;
        let first = members.firsts[0];
        if members.is_along {
            let first_row = placement.map.groups[members.group].window.start;
            let wave = &self.bytes[self.start_of(members)..];
            for (lane, member, count) in members.pieces() {
                for run in placement.map.runs(member.codeword) {
                    let before = from.saturating_sub(run.start).div_ceil(run.step);
                    if before < run.count {
                        let run = run.skip(before);
                        let rows = &wave[(first_row + run.position) * self.lanes + lane..];
                        Pieces { run, lanes: self.lanes, count }
                            .add_rows(rows, &mut words[member.word * length..]);
                    }
                }
            }
        } else if (first.codeword + 1) * MAX_LENGTH * self.lanes == self.bytes.len() {
            let strings = &mut words[first.word * length + from..];
            let order = &placement.order[from..];
            wave::add_scattered(self.backend, strings, length, members.lanes, order, &self.bytes);
        }
    }
}

/// Adds the first piece of `source` to that of `target`.
#[inline(always)]
fn add_piece(target: &mut [u8], source: &[u8]) {
    let sum: [u8; PIECE] = core::array::from_fn(|i| target[..PIECE][i] ^ source[..PIECE][i]);
    target[..PIECE].copy_from_slice(&sum);
}

/// One run of `count` codewords that follow each other, whose rows start `lanes` bytes apart.
#[derive(Clone, Copy)]
struct Pieces {
    run: Run,
    lanes: usize,
    count: usize,
}

impl Pieces {
    /// Copies the first rows, as far as a whole piece of the word lies at each, and counts them.
    #[inline]
    fn copy_whole(self, backend: Backend, word: &[u8], rows: &mut [u8]) -> usize {
        let Run { start, step, across, count, .. } = self.run;
        let Some(room) = word.len().checked_sub(start + PIECE).filter(|_| across == 1) else { return 0 };
        let whole = count.min(room / step + 1);
        wave::copy_pieces(backend, rows, &word[start..], step, whole);
        whole
    }

    fn add_mask(self, mask: &[u8], length: usize, rows: &mut [u8]) {
        let Run { start, step, across, count, .. } = self.run;
        let mask_from = |place: usize| (place + mask.len()).checked_sub(length).map(|index| &mask[index..]);
        for i in 0..count {
            let place = start + i * step;
            let row = &mut rows[i * self.lanes..][..PIECE];
            if let Some(piece) =
                mask_from(place).and_then(<[u8]>::first_chunk::<PIECE>).filter(|_| across == 1)
            {
                add_piece(row, piece);
            } else if mask_from(place + (self.count - 1) * across).is_some() {
                for (offset, byte) in row[..self.count].iter_mut().enumerate() {
                    *byte ^= mask_from(place + offset * across).map_or(0, |rest| rest[0]);
                }
            }
        }
    }

    fn add_rows(self, rows: &[u8], word: &mut [u8]) {
        let Run { start, step, across, count, .. } = self.run;
        if across == 1 && self.count == PIECE {
            return (0..count)
                .for_each(|i| add_piece(&mut word[start + i * step..], &rows[i * self.lanes..]));
        }
        for i in 0..count {
            for (offset, term) in rows[i * self.lanes..][..self.count].iter().enumerate() {
                word[start + i * step + offset * across] ^= term;
            }
        }
    }
}

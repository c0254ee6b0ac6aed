//! A wire map as tables, by row and by place.

use alternant_kernels::wave::MAX_LENGTH;

use super::PIECE;
use crate::family::Design;
use crate::prelude::*;
use crate::wire::{Run, WireMap};

/// The row of a position is its position in the unshortened code.
pub(crate) struct Placement {
    pub map: WireMap,
    /// By group and row: the run that starts there. Its count is zero if the row is not written.
    by_row: [Vec<Run>; 2],
    /// By place, if waves go across words: the row, counted through the waves of a word's codewords.
    pub order: Vec<u16>,
    /// That of the first place, if each place after it has the next.
    pub first_row: Option<u8>,
}

impl Placement {
    pub fn new(design: &Design, length: usize) -> Self {
        Self::of_map(design, design.wire_map(length))
    }

    /// The placement of the messages of such words, for an encoder that leaves them at these positions.
    pub fn of_messages(design: &Design, length: usize, positions: &[usize]) -> Self {
        let mut map = design.wire_map(length);
        map.keep_message(positions);
        Self::of_map(design, map)
    }

    fn of_map(design: &Design, map: WireMap) -> Self {
        let room = if design.layout.depth < PIECE { design.length() } else { 0 };
        let by_row = [(); 2].map(|()| vec![Run::default(); MAX_LENGTH]);
        let mut placement = Self { map, by_row, order: Vec::with_capacity(room), first_row: None };
        placement.tabulate(design);
        placement
    }

    /// Makes it that of words of another length, without allocating.
    #[inline]
    pub fn fit(&mut self, design: &Design, length: usize) {
        if self.map.length != length {
            self.map.fit(&design.plan, &design.layout, length);
            self.tabulate(design);
        }
    }

    fn tabulate(&mut self, design: &Design) {
        for (group, by_row) in self.map.groups.iter().zip(&mut self.by_row) {
            by_row.fill(Run::default());
            for run in &group.runs {
                let rows = by_row[group.window.start + run.position..].iter_mut();
                rows.zip(0..run.count).for_each(|(row, skipped)| *row = run.skip(skipped));
            }
        }
        if design.layout.depth < PIECE {
            self.order.resize(self.map.length, 0);
            for codeword in 0..design.layout.depth {
                let first = MAX_LENGTH * codeword + self.map.group(codeword).window.start;
                self.map
                    .places(codeword)
                    .for_each(|(position, place)| self.order[place] = (first + position) as u16);
            }
        }
        let is_in_order =
            design.layout.depth == 1 && self.order.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        self.first_row = self.order.first().filter(|_| is_in_order).map(|&row| row as u8);
    }

    /// The place of each row of a codeword, if it is written.
    #[inline]
    pub fn places(&self, codeword: usize) -> impl Fn(u8) -> Option<usize> {
        let group = self.map.group_index(codeword);
        let offset = codeword - self.map.groups[group].codewords.start;
        let by_row = &self.by_row[group][..MAX_LENGTH];
        move |row| {
            let run = &by_row[usize::from(row)];
            (run.count > 0).then_some(run.start + offset * run.across)
        }
    }

    /// The codeword that a place belongs to, and its row.
    #[inline]
    pub fn home(&self, place: usize) -> (usize, u8) {
        if let Some(&row) = self.order.get(place) {
            return (usize::from(row) / MAX_LENGTH, row as u8);
        }
        let (codeword, position) = self.map.home(place);
        (codeword, (self.map.group(codeword).window.start + position) as u8)
    }
}

//! Lists in brackets: a row over several lines, or several rows on one.

use std::ops::Range;

use super::Rows;
use crate::io::text::doubts::Doubt;
use crate::io::text::scan::{CLOSING, OPENING, QUOTES, Scan};

/// Where a list in brackets stands at the end of a line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Array {
    Outside,
    /// It has had no symbols yet.
    Opened,
    Joined,
    /// It has no brackets, and goes on while its lines end in a comma.
    Bare,
    /// A line of it was refused, so its later symbols have no known place.
    Broken,
}

impl Rows {
    /// Whether the line starts a row that goes on in the next. A list may also have a row on each line.
    pub(super) fn starts_joining(&mut self, scan: &Scan<'_>) -> bool {
        let is_open = scan.is_open() || (self.array == Array::Opened && !scan.tail.contains(CLOSING));
        // `xxd -i` gives its standard input no braces.
        let is_bare_c =
            scan.fields[0].gap == "  " && scan.fields[0].text.starts_with("0x") && scan.tail == ",";
        let ends_row = scan.tail.contains(QUOTES) || scan.tail.contains(';');
        if !(is_open || is_bare_c) || ends_row {
            return false;
        }
        let row = &scan.row;
        let stands_alone = !self.wraps
            && scan.depth() < 2
            && row.len() > 1
            && self.shape.takes(&row.symbols)
            && (row.len() == self.shape.block
                || !self.shape.can_decode()
                || self.shape.decodes(row).is_some());
        if stands_alone && row.len() != self.shape.block && !self.shape.can_decode() {
            let warning = "the list goes on in the next line, and each line is read by itself; to read them as one, put them on one line";
            self.doubts.warn(Doubt::OpenBracket, row.line, warning);
        }
        self.had_hole |= stands_alone;
        self.wraps |= !stands_alone;
        !stands_alone
    }

    pub(super) fn join(&mut self, scan: &Scan<'_>) {
        let ends = |gap: &str| gap.contains(CLOSING) || gap.contains(';');
        if self.array == Array::Joined && self.joiner.pending().line + 1 == scan.row.line {
            self.doubt_joining(&self.joiner.pending().clone(), "give each word brackets of its own");
        }
        if ends(scan.fields[0].gap) {
            self.joiner.flush();
        }
        for (index, group) in scan.groups(ends).into_iter().enumerate() {
            if index > 0 {
                self.joiner.flush();
            }
            self.joiner.push(&scan.row.part(group));
        }
        let is_bare = self.array == Array::Bare || (self.array == Array::Outside && scan.depth() == 0);
        self.array = match is_bare {
            true if scan.tail.contains(',') => Array::Bare,
            false if scan.is_open() || !scan.tail.contains(CLOSING) => Array::Joined,
            _ => Array::Outside,
        };
        if ends(scan.tail) || self.array == Array::Outside {
            self.joiner.flush();
        }
    }

    /// The rows of `[1 2 3; 4 5 6]`, `[[1, 2, 3], [4, 5]]` or `["0102", "0304"]`, if they are not parts of one.
    pub(super) fn matrix(&mut self, scan: &Scan<'_>) -> Option<Vec<Range<usize>>> {
        if scan.depth() == 0 {
            return None;
        }
        let reopens = |gap: &str| (gap.contains(CLOSING) && gap.contains(OPENING)) || gap.contains(QUOTES);
        let groups = scan.groups(|gap| gap.contains(';') || reopens(gap));
        let is_list = scan.depth() > 1 || scan.fields[0].gap.contains(QUOTES);
        if groups.len() < 2 || groups.iter().any(|group| group.len() < 2) {
            return None;
        }
        let are_alike = groups.iter().all(|group| group.len() == groups[0].len());
        let each_fits = groups.iter().all(|group| self.shape.takes(&scan.row.symbols[group.clone()]));
        let is_matrix = are_alike && scan.fields.iter().any(|field| field.gap.contains(';'));
        if !(is_matrix || (each_fits && (is_list || are_alike))) {
            return None;
        }
        // Words end to end are a word too, so only a first part that is none speaks for one word.
        let first = scan.row.part(groups[0].clone());
        let is_one_word = self.shape.decodes(&first).is_none() && self.shape.decodes(&scan.row).is_some();
        (!is_one_word).then_some(groups)
    }
}

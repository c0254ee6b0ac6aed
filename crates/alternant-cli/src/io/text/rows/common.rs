//! The lines that most input is made of: bytes in hex, with or without spaces. They need no search for a label or a list.

use super::{Array, FirstField, Rows};
use crate::io::text::{Edges, Row};

impl Rows {
    /// Nothing if the line needs a closer look.
    pub(super) fn common_row(&mut self, line: &str) -> Option<Row> {
        if self.dump.is_some() || self.array != Array::Outside || self.fields_to_skip() > 0 {
            return None;
        }
        self.spaced_row(line).or_else(|| self.bare_row(line))
    }

    fn bare_row(&mut self, line: &str) -> Option<Row> {
        let symbols = self.syntax.plain_hex(line)?;
        self.doubts.see(self.lines.number, symbols.len(), None);
        Some(Row::plain(self.lines.number, symbols))
    }

    /// Does what `take_rows` would. The first rows are left to that, since they show how the input is laid out.
    fn spaced_row(&mut self, line: &str) -> Option<Row> {
        let may_have_label = self.skip != Some(0);
        let is_settled = self.doubts.has_seen_a_line() && self.first_field != FirstField::Named;
        if self.headers.is_some() || (may_have_label && !is_settled) {
            return None;
        }
        let symbols = self.syntax.spaced_hex(line)?;
        let mut row = Row { line: self.lines.number, symbols, ..Row::default() };
        if may_have_label {
            if self.has_field_to_spare(&row.symbols) {
                row.edges = Edges::SINGLE;
            }
            self.doubts.see_later(row.len(), &line.trim_start()[..self.syntax.digits]);
        }
        self.had_hole = false;
        Some(row)
    }
}

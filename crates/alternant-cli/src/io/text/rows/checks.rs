//! Lines that read two ways. Where it can, the code decides.

use super::Rows;
use crate::io::text::doubts::{Doubt, SETTLE};
use crate::io::text::scan::Scan;
use crate::io::text::{Fault, Row, header, hint, label, offset_in, quoted};

/// The most fields that an error suggests to skip.
const MAX_LABEL: usize = 4;

/// What is known about a first field that could be symbols.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FirstField {
    Unknown,
    /// An earlier line had what looked like a label.
    Suspected,
    /// The header names it as a label.
    Named,
    /// The header shows that it is a table's index.
    Index,
}

impl Rows {
    /// Shortened words that lie end to end are a codeword too, so decoding would not notice a wrong joining.
    pub(super) fn doubt_joining(&mut self, first: &Row, way_out: &str) {
        if !self.doubts.has_told(Doubt::SeveralWords) && self.shape.is_telling_word(first) {
            let warning = format!(
                "the first {} symbols are a word by themselves, but are read with those after them; {way_out}",
                first.len()
            );
            self.doubts.warn(Doubt::SeveralWords, first.line, &warning);
        }
    }

    /// Adds the way out, if the line has the look of another format or of a label.
    pub(super) fn with_advice(&self, line: &str, data: &str, fault: Fault) -> Fault {
        if hint::is_base64(data) {
            return Fault::new(fault.byte, format!("the line {}", hint::BASE64));
        }
        let rests = std::iter::successors(Some(line), |rest| Some(label::after_field(rest)));
        let is_row = |rest: &str| {
            offset_in(line, rest) > fault.byte
                && self.scan(line, rest).is_ok_and(|scan| self.shape.takes(&scan.row.symbols))
        };
        match rests.take(MAX_LABEL + 1).position(is_row) {
            Some(count) => Fault::new(
                fault.byte,
                format!("{}; if it is part of a label, use --skip-fields {count}", fault.reason),
            ),
            None => fault,
        }
    }

    /// Whether the row's first symbols can be spared: the rest has a fit length, and does not need them to decode.
    fn may_be_label(&mut self, row: &Row, symbols: usize) -> bool {
        let rest = row.part(symbols..row.len());
        self.shape.takes(&rest.symbols)
            && (self.shape.decodes(&rest).is_some() || self.shape.decodes(row).is_none())
    }

    /// Refuses a first field that looks like a label, and warns of one that only might be.
    pub(super) fn check_label(&mut self, line: &str, scan: &Scan<'_>, has_label: bool) -> Result<(), Fault> {
        let (None, [first, _, ..]) = (self.skip, &scan.fields[..]) else { return Ok(()) };
        let known = match self.first_field {
            FirstField::Named if !has_label => Some("a label, going by the header"),
            FirstField::Suspected if scan.row.edges.starts_apart() => Some("a label, as on an earlier line"),
            _ => None,
        };
        let kind = label::suspect(scan, &self.syntax).or(known);
        let is_first_apart = self.headers.is_some() && scan.row.edges.starts_apart();
        if (kind.is_none() && !is_first_apart) || !self.may_be_label(&scan.row, first.symbols.len()) {
            return Ok(());
        }
        let Some(kind) = kind else {
            let warning =
                format!("the first field is written unlike the next, and is read as data; {SETTLE}");
            self.doubts.warn(Doubt::Apart, scan.row.line, &warning);
            return Ok(());
        };
        if self.first_field == FirstField::Unknown {
            self.first_field = FirstField::Suspected;
        }
        let byte = offset_in(line, first.text);
        let count = label::fields_through(line, byte);
        let way_out = format!("--skip-fields {count} passes over it, and --skip-fields 0 takes all as data");
        Err(Fault::new(byte, format!("{} looks like {kind}; {way_out}", quoted(first.text))))
    }

    /// The line as a row, if it numbers the columns and is no word. Where decoding cannot tell, it stays data.
    pub(super) fn numbered_header(&mut self, line: &str) -> Option<Row> {
        let row = header::numbers_columns(line).then(|| self.scan(line, line).ok())??.row;
        if !self.shape.can_decode() {
            let warning =
                "the line numbers the columns, and is read as data; if it is a header, put # before it";
            self.doubts.warn(Doubt::Numbered, row.line, warning);
            return None;
        }
        self.shape.decodes(&row).is_none().then_some(row)
    }

    /// The first row shows how the input is laid out, so it alone is worth a closer look.
    pub(super) fn doubt_first_row(&mut self, scan: &Scan<'_>) {
        if self.headers.is_none() || scan.fields.len() < 2 {
            return;
        }
        let first = match &scan.groups(|gap| gap.contains(';'))[..] {
            [first, _, ..] => first.clone(),
            _ => scan.fields[0].symbols.clone(),
        };
        if scan.row.symbols[first.end..].iter().any(|&symbol| symbol > 0) {
            self.doubt_joining(&scan.row.part(first), "give each word a line of its own");
        }
    }

    /// A word pasted from Markdown may have asterisks around it, which are erasures here.
    pub(super) fn doubt_bold(&mut self, scan: &Scan<'_>) {
        let [.., last] = &scan.fields[..] else { return };
        if scan.fields[0].text.starts_with("**") && last.text.ends_with("**") && self.syntax.is_hex_of_bytes()
        {
            let warning =
                "the ** at each end is read as an erased symbol; if they mark bold type, remove them";
            self.doubts.warn(Doubt::Bold, scan.row.line, warning);
        }
    }

    /// An empty cell of a table looks just like a separator too many. Only the code can tell them apart.
    pub(super) fn check_hole(&mut self, line: &str, scan: &Scan<'_>) -> Result<(), Fault> {
        let had_hole = std::mem::take(&mut self.had_hole);
        let Some(hole) = scan.hole().filter(|_| scan.row.len() < self.shape.block) else { return Ok(()) };
        if !had_hole && self.shape.can_decode() && self.shape.decodes(&scan.row).is_none() {
            let reason = "a cell is empty here, and the line is no word without it; write * for an erased symbol, or drop the separator";
            return Err(Fault::new(offset_in(line, hole), reason));
        }
        if !had_hole {
            let warning = "an empty cell is passed over; if a symbol is missing there, write it, or * for an erased one";
            self.doubts.warn(Doubt::Hole, scan.row.line, warning);
        }
        self.had_hole = true;
        Ok(())
    }
}

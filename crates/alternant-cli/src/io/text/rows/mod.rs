//! Lines as rows. Most lines are one row; a matrix has several on a line, and a dump or an array spreads them over many.

mod checks;
mod common;
mod lists;

use anyhow::{Result, ensure};

use self::checks::FirstField;
use self::lists::Array;
use super::doubts::{Doubts, Edges};
use super::dump::{Dump, DumpLine, Turn};
use super::joiner::Joiner;
use super::scan::{CLOSING, Scan, before_comment, without_c_comments};
use super::{Fault, Malformed, Row, Shape, Syntax, column, header, label, literal, offset_in};
use crate::args::Format;
use crate::io::lines::{Lines, Overlong};
use crate::tell;

/// The most titles and rows of names above the first word.
const MAX_HEADERS: usize = 4;

pub struct Rows {
    pub lines: Lines,
    pub syntax: Syntax,
    pub shape: Shape,
    pub doubts: Doubts,
    /// The value of `--skip-fields`.
    skip: Option<usize>,
    joiner: Joiner,
    dump: Option<Dump>,
    /// A line that waits for the repeats of a dump.
    postponed: Option<String>,
    array: Array,
    /// Whether brackets that stay open are known to hold wrapped rows.
    wraps: bool,
    first_field: FirstField,
    /// What each heading is if no word follows. Nothing once there has been one.
    headers: Option<Vec<Result<Row, Malformed>>>,
    /// Whether the last line had a separator too many, and was a word all the same.
    had_hole: bool,
}

impl Rows {
    pub fn new(lines: Lines, syntax: Syntax, shape: Shape, skip: Option<usize>) -> Self {
        Self {
            lines,
            syntax,
            joiner: Joiner::new(shape.block),
            shape,
            doubts: Doubts::default(),
            skip,
            dump: None,
            postponed: None,
            array: Array::Outside,
            wraps: false,
            first_field: FirstField::Unknown,
            headers: Some(Vec::new()),
            had_hole: false,
        }
    }

    /// The next row, or why a line is none. Without `wait`, only one that has already arrived.
    pub fn next(&mut self, wait: bool) -> Result<Option<Result<Row, Malformed>>> {
        while self.joiner.ready.is_empty() {
            if self.dump.as_mut().is_some_and(|dump| dump.repeat(&mut self.joiner)) {
                continue;
            }
            match self.postponed.take().map_or_else(|| self.lines.next(wait), |line| Ok(Some(line))) {
                Ok(Some(line)) => self.take(line),
                Ok(None) if wait => {
                    self.finish();
                    break;
                }
                Ok(None) => return Ok(None),
                Err(error) => self.refuse(None, error.downcast::<Overlong>()?.reason()),
            }
        }
        let next = self.joiner.ready.pop_front();
        if next.is_some() {
            for header in self.headers.take().into_iter().flatten() {
                let line = header.map_or_else(|malformed| malformed.line, |row| row.line);
                self.doubts.warnings.push((line, "this is read as a heading, and passed over".into()));
            }
        }
        Ok(next)
    }

    /// Writes the warnings so far to standard error.
    pub fn tell_warnings(&mut self) {
        for (line, warning) in self.doubts.warnings.drain(..) {
            tell(format_args!("warning: {}, line {line}: {warning}", self.lines.input.name));
        }
    }

    /// Tells of a line that is no word, or without `--keep-going` makes it the error that ends the run.
    pub fn skip_or_refuse(&mut self, malformed: &Malformed, keep_going: bool) -> Result<()> {
        if !keep_going {
            self.doubts.finish(false);
        }
        self.tell_warnings();
        let name = &self.lines.input.name;
        ensure!(keep_going, "{name}, {malformed} (--keep-going skips such lines)");
        tell(format_args!("malformed: {name}, {malformed}"));
        Ok(())
    }

    fn finish(&mut self) {
        self.end_dump();
        self.joiner.flush();
        self.doubts.finish(self.shape.holds_messages());
        // What has no word beneath it was no heading.
        if self.joiner.ready.is_empty() {
            self.joiner.ready.extend(self.headers.take().into_iter().flatten());
        }
    }

    fn refuse(&mut self, column: Option<usize>, reason: String) {
        self.joiner.ready.push_back(Err(Malformed { line: self.lines.number, column, reason }));
    }

    fn emit(&mut self, row: Row) {
        self.joiner.ready.push_back(Ok(row));
    }

    fn take(&mut self, line: String) {
        if let Some(row) = self.common_row(&line) {
            return self.emit(row);
        }
        match self.take_dump(&line) {
            Turn::Taken => {}
            Turn::Postponed => self.postponed = Some(line),
            Turn::Foreign => self.take_line(&line),
        }
    }

    fn fields_to_skip(&self) -> usize {
        self.skip.unwrap_or(usize::from(self.first_field == FirstField::Index))
    }

    fn take_dump(&mut self, line: &str) -> Turn {
        let number = self.lines.number;
        if before_comment(line).trim().is_empty() && (self.dump.is_some() || !line.contains('#')) {
            return Turn::Taken;
        }
        if let Some(dump) = &mut self.dump {
            let first = dump.is_at_second_line().then(|| self.joiner.pending().clone());
            let turn = dump.take(line, number, &self.syntax, &mut self.joiner).unwrap_or_else(|reason| {
                // The fault lies before any bytes that the line has added.
                self.joiner.ready.push_front(Err(Malformed {
                    line: number,
                    column: None,
                    reason: reason.into(),
                }));
                Turn::Taken
            });
            if !matches!(turn, Turn::Foreign) {
                if let Some(first) = first.filter(|_| line.split_whitespace().nth(1).is_some()) {
                    self.doubt_joining(&first, "--skip-fields 1 reads each line by itself");
                }
                return turn;
            }
            self.end_dump();
        }
        if self.syntax.format == Format::Hex
            && self.array == Array::Outside
            && matches!(self.skip, None | Some(1))
            && let Some(first) = DumpLine::read(line, number, &self.syntax)
        {
            match Dump::start(first, &self.syntax, self.skip.is_none(), &mut self.joiner) {
                Ok(None) => return Turn::Foreign,
                Ok(dump) => self.dump = dump,
                Err(reason) => self.refuse(None, reason.into()),
            }
            return Turn::Taken;
        }
        Turn::Foreign
    }

    fn end_dump(&mut self) {
        let Some(dump) = self.dump.take() else { return };
        if dump.is_starred() {
            self.joiner.resume_at(0);
            self.refuse(None, "the dump has no offset after its *, so its length is unknown".into());
        }
        self.joiner.flush();
    }

    fn take_line(&mut self, line: &str) {
        let is_literal = line.contains("b'") || line.contains("b\"");
        let line = if is_literal { line.into() } else { without_c_comments(line) };
        let is_early = self.headers.as_ref().is_some_and(|headers| headers.len() < MAX_HEADERS)
            && self.joiner.ready.is_empty();
        if is_early
            && self.skip != Some(0)
            && let Some(row) = self.numbered_header(&line)
        {
            // pandas leaves room on the left for its index.
            if line.starts_with("  ") {
                self.first_field = FirstField::Named;
            }
            return self.headers.get_or_insert_default().push(Ok(row));
        }
        let has_index = is_early && header::has_index_column(&line);
        let taken = if has_index {
            Err(Fault::new(0, "these are the names of columns"))
        } else {
            self.take_data(&line)
        };
        let Err(fault) = taken else { return };
        let malformed = Malformed {
            line: self.lines.number,
            column: Some(column(&line, fault.byte)),
            reason: fault.reason,
        };
        match &mut self.headers {
            Some(headers)
                if has_index || (is_early && self.array == Array::Outside && header::is_header(&line)) =>
            {
                headers.push(Err(malformed));
                if has_index {
                    self.first_field = FirstField::Index;
                } else if header::names_a_label(&line) {
                    self.first_field = FirstField::Named;
                }
            }
            _ => self.joiner.ready.push_back(Err(malformed)),
        }
        if matches!(self.array, Array::Joined | Array::Bare | Array::Broken)
            || (self.array == Array::Opened && self.wraps)
        {
            self.joiner.resume_at(0);
            self.array = if line.contains(CLOSING) { Array::Outside } else { Array::Broken };
        }
    }

    /// What follows the line's label.
    fn after_label<'a>(&self, line: &'a str) -> &'a str {
        let mut rest = line;
        for _ in (0..self.fields_to_skip()).take(line.len()) {
            rest = label::after_field(rest);
        }
        if self.skip == Some(0) {
            return rest;
        }
        let rest = label::after_stamp(rest).unwrap_or(rest);
        let rest = label::after_bit_count(rest).filter(|_| self.syntax.format == Format::Hex).unwrap_or(rest);
        // A colon may also stand between a message and its parity, which is no word by itself.
        let fits = |data: &str| self.scan(line, data).is_ok_and(|scan| self.shape.takes(&scan.row.symbols));
        label::after_offset(rest).filter(|data| fits(data) || !fits(rest)).unwrap_or(rest)
    }

    fn scan<'a>(&self, line: &'a str, data: &'a str) -> Result<Scan<'a>, Fault> {
        Scan::new(line, self.lines.number, data, &self.syntax)
    }

    fn take_data(&mut self, line: &str) -> Result<(), Fault> {
        let has_nothing = |text: &str| super::tokens(text).next().is_none();
        if label::is_length_declaration(line) && self.wraps {
            return Ok(());
        }
        let labelled = if has_nothing(line) { line } else { self.after_label(line) };
        if labelled.len() < line.len() && has_nothing(labelled) {
            return Err(Fault::new(offset_in(line, labelled), "the line has nothing after its label"));
        }
        let mut data = label::inside_program(labelled);
        let is_declared =
            labelled[..offset_in(labelled, data)].contains('=') && (data.is_empty() || data.starts_with('{'));
        if let Some(quoted) = literal::after_prefix(data) {
            if quoted.contains('\\') && self.syntax.is_hex_of_bytes() {
                return literal::read(line, self.lines.number, quoted, &self.syntax)
                    .map(|row| self.emit(row));
            }
            data = quoted;
        }
        let data = if data.len() == labelled.trim_start().len() { labelled } else { data };
        let scan = self.scan(line, data).map_err(|fault| self.with_advice(line, data, fault))?;
        self.wraps |= is_declared && labelled.contains('[');
        if self.array == Array::Broken && !scan.fields.is_empty() {
            return Err(Fault::new(0, "an earlier line of this list is malformed"));
        }
        if scan.fields.is_empty() {
            if scan.is_open() {
                self.array = Array::Opened;
            } else if scan.tail.contains(CLOSING) {
                self.joiner.flush();
                self.array = Array::Outside;
            }
            return Ok(());
        }
        if is_declared || matches!(self.array, Array::Joined | Array::Bare) || self.starts_joining(&scan) {
            self.join(&scan);
            return Ok(());
        }
        self.take_rows(line, scan, labelled.len() < line.len())
    }

    /// A word that cannot be shorter has none.
    fn has_field_to_spare(&self, symbols: &[u32]) -> bool {
        self.shape.takes(&symbols[1..]) || !self.shape.takes(symbols)
    }

    /// Takes a line that holds whole rows.
    fn take_rows(&mut self, line: &str, mut scan: Scan<'_>, has_label: bool) -> Result<(), Fault> {
        self.array = Array::Outside;
        if let Some(groups) = self.matrix(&scan) {
            groups.into_iter().for_each(|group| self.emit(scan.row.part(group)));
            return Ok(());
        }
        if self.skip != Some(0) {
            if self.has_field_to_spare(&scan.row.symbols) {
                scan.row.edges = Edges::of(&scan);
            }
            self.doubts.see(scan.row.line, scan.row.len(), Some(&scan));
            self.check_label(line, &scan, has_label)?;
            self.doubt_first_row(&scan);
            self.doubt_bold(&scan);
        }
        self.check_hole(line, &scan)?;
        self.emit(scan.row);
        Ok(())
    }
}

//! One line as fields of symbols, with what its punctuation says about them.

use std::borrow::Cow;
use std::ops::Range;

use super::row::{Mark, Row};
use super::{Fault, Syntax, offset_in};

const CELL_ERRORS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!"];
pub(super) const OPENING: [char; 3] = ['[', '(', '{'];
pub(super) const CLOSING: [char; 3] = [']', ')', '}'];
pub(super) const QUOTES: [char; 2] = ['"', '\''];
const COMMAS: [char; 2] = [',', ';'];

/// A run of symbols between separators.
pub(super) struct Field<'a> {
    pub text: &'a str,
    /// The separators before it.
    pub gap: &'a str,
    pub symbols: Range<usize>,
}

pub(super) struct Scan<'a> {
    pub row: Row,
    pub fields: Vec<Field<'a>>,
    /// The separators after the last field.
    pub tail: &'a str,
}

fn separates(c: char) -> bool {
    matches!(c, ',' | ';' | ':' | '[' | ']' | '(' | ')' | '{' | '}' | '"' | '\'' | '\u{feff}' | '\u{1a}')
        || c.is_whitespace()
}

pub(super) fn before_comment(text: &str) -> &str {
    text.split('#').next().unwrap_or(text)
}

/// The parts of a line that are not separators or a comment, each with the byte at which it starts.
pub fn tokens(line: &str) -> impl Iterator<Item = (usize, &str)> {
    let tokens = before_comment(line).split(separates).filter(|token| !token.is_empty());
    tokens.map(move |token| (offset_in(line, token), token))
}

/// The line with spaces for the comments of C. Two slashes count only after a space, as base64 has them too.
pub(super) fn without_c_comments(line: &str) -> Cow<'_, str> {
    if !line.contains('/') {
        return line.into();
    }
    let mut kept = String::new();
    let mut rest = line;
    while let Some((before, (comment, after))) =
        rest.split_once("/*").and_then(|(before, inside)| Some((before, inside.split_once("*/")?)))
    {
        kept += before;
        kept.extend(std::iter::repeat_n(' ', comment.chars().count() + "/**/".len()));
        rest = after;
    }
    kept += rest;
    let starts_comment = |&at: &usize| kept[..at].chars().next_back().is_none_or(char::is_whitespace);
    kept.truncate(kept.match_indices("//").map(|found| found.0).find(starts_comment).unwrap_or(kept.len()));
    kept.into()
}

/// Builds a row from the symbols of one line, which come from left to right.
pub(super) struct Collector<'a> {
    pub row: Row,
    line: &'a str,
    max: u32,
    /// The byte and the column of the last mark.
    byte: usize,
    column: usize,
}

impl<'a> Collector<'a> {
    pub fn new(line: &'a str, number: u64, syntax: &Syntax) -> Self {
        Self { row: Row { line: number, ..Row::default() }, line, max: syntax.max, byte: 0, column: 1 }
    }

    pub fn push(&mut self, byte: usize, value: Option<u32>) {
        let symbol = value.filter(|&value| value <= self.max);
        if symbol.is_none() {
            self.column += self.line[self.byte..byte].chars().count();
            self.byte = byte;
            self.row.marks.push(Mark {
                index: self.row.len(),
                line: self.row.line,
                column: self.column,
                value,
            });
        }
        self.row.symbols.push(symbol.unwrap_or(0));
    }
}

impl<'a> Scan<'a> {
    /// Reads `data`, which is a part of the line with this number.
    pub fn new(line: &'a str, number: u64, data: &'a str, syntax: &Syntax) -> Result<Self, Fault> {
        let text = data.trim_start();
        if let Some(symbols) = syntax.plain_hex(text) {
            let field = Field { text, gap: &data[..offset_in(data, text)], symbols: 0..symbols.len() };
            return Ok(Self { row: Row::plain(number, symbols), fields: vec![field], tail: "" });
        }
        let comment = &data[before_comment(data).len()..];
        if CELL_ERRORS.iter().any(|error| comment.starts_with(error)) {
            let reason = "a spreadsheet's error is not a symbol; write * for an erased one";
            return Err(Fault::new(offset_in(line, comment), reason));
        }
        let mut collector = Collector::new(line, number, syntax);
        let mut fields = Vec::new();
        let mut end = 0;
        for (start, text) in tokens(data) {
            let gap = &data[end..start];
            // To pass over an empty cell would move every later symbol.
            let allowed = usize::from(end > 0);
            if gap.len() > allowed
                && let Some(comma) = gap.matches(COMMAS).nth(allowed)
            {
                return Err(Fault::new(
                    offset_in(line, comma),
                    "a symbol is missing here; write * for an erased one",
                ));
            }
            if text == "b" && data[start + 1..].starts_with(QUOTES) && !gap.ends_with(QUOTES) {
                let reason =
                    "a literal of bytes must stand alone; --skip-fields passes over what is before it";
                return Err(Fault::new(offset_in(line, text), reason));
            }
            let first = collector.row.len();
            syntax.read(line, text, &mut |byte, value| collector.push(byte, value))?;
            fields.push(Field { text, gap, symbols: first..collector.row.len() });
            end = start + text.len();
        }
        let is_paired = fields.iter().all(|field| field.symbols.len().is_multiple_of(2));
        Ok(Self { row: Row { is_paired, ..collector.row }, fields, tail: before_comment(&data[end..]) })
    }

    fn gaps(&self) -> impl DoubleEndedIterator<Item = &'a str> {
        self.fields.iter().map(|field| field.gap).chain([self.tail])
    }

    /// How many brackets the line opens before its first symbol.
    pub fn depth(&self) -> usize {
        self.gaps().next().map_or(0, |gap| gap.matches(OPENING).count())
    }

    /// Whether the line's last bracket is an opening one.
    pub fn is_open(&self) -> bool {
        let last = self
            .gaps()
            .rev()
            .flat_map(|gap| gap.chars().rev())
            .find(|c| OPENING.contains(c) || CLOSING.contains(c));
        last.is_some_and(|bracket| OPENING.contains(&bracket))
    }

    /// The symbols between the gaps for which `divides` holds.
    pub fn groups(&self, divides: impl Fn(&str) -> bool) -> Vec<Range<usize>> {
        let groups = self.fields.chunk_by(|_, next| !divides(next.gap));
        groups.map(|group| group[0].symbols.start..group[group.len() - 1].symbols.end).collect()
    }

    /// What may be an empty cell of a table, or else just a separator too many: one at the end, or a second tab.
    pub fn hole(&self) -> Option<&'a str> {
        let between = self.fields.get(1..)?;
        if between.iter().any(|field| field.gap == "\t") {
            let doubled = between.iter().map(|field| field.gap).find(|gap| gap.contains("\t\t"));
            return doubled.or(Some(self.tail).filter(|tail| tail.starts_with('\t')));
        }
        let comma = between.first()?.gap.matches(COMMAS).next()?;
        self.tail.matches(comma).next().filter(|_| !self.tail.contains(CLOSING) && !self.is_open())
    }
}

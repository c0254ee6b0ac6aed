//! The dumps of `xxd`, `hexdump -C`, `od -tx1` and their like: an offset, bytes, and perhaps those bytes as text.

use super::joiner::Joiner;
use super::row::Row;
use super::scan::{Collector, before_comment};
use super::syntax::without_prefix;
use super::{Syntax, is_hex, offset_in};

/// The most characters on a line: `xxd` writes up to 256 bytes.
const MAX_LINE: usize = 1100;
/// Offsets have this many digits only in `od`, in octal or decimal, and in `hexdump` without `-C`.
const OD_DIGITS: usize = 7;
/// The most spaces before the text of a line that is full. A short line is padded with more.
const FULL_PADDING: usize = 3;
const SWAPPED: &str =
    "this dump shows words in the machine's byte order; make it with xxd, hexdump -C or od -tx1";

pub(super) struct DumpLine<'a> {
    offset: &'a str,
    has_colon: bool,
    /// The fields of bytes.
    groups: Vec<&'a str>,
    text: Option<TextColumn>,
    row: Row,
}

#[derive(Clone, Copy)]
struct TextColumn {
    /// The spaces before it.
    padding: usize,
    /// Whether it shows each group backwards.
    is_swapped: bool,
}

/// The offset that a line starts with, whether it has a colon, and what follows.
fn split_offset(line: &str) -> Option<(&str, bool, &str)> {
    let line = line.trim_start();
    let (first, body) = line.split_at(line.find([' ', '\t']).unwrap_or(line.len()));
    let number = first.strip_suffix(':').unwrap_or(first);
    let offset = without_prefix(number, "0x").unwrap_or(number);
    ((4..=16).contains(&offset.len()) && is_hex(offset)).then_some((offset, number != first, body))
}

/// The bytes of a group, or nothing for each `??`.
fn bytes_of(group: &str) -> impl DoubleEndedIterator<Item = Option<u8>> {
    (0..group.len() / 2).map(|index| u8::from_str_radix(&group[2 * index..][..2], 16).ok())
}

fn groups_of(text: &str) -> Option<Vec<&str>> {
    let is_byte = |pair: &[u8]| pair == b"??" || (pair.len() == 2 && pair.iter().all(u8::is_ascii_hexdigit));
    text.split_whitespace().map(|group| group.as_bytes().chunks(2).all(is_byte).then_some(group)).collect()
}

/// In how many characters `text` differs from how a dump shows these bytes, if at most in half.
/// People edit the bytes to try errors, and leave the text as it was.
fn mismatches(bytes: impl Iterator<Item = Option<u8>>, text: &str) -> Option<usize> {
    let shown = |byte: Option<u8>| byte.filter(|byte| (b' '..=b'~').contains(byte)).map_or('.', char::from);
    let expected: Vec<char> = bytes.map(shown).filter(|&c| c != ' ').collect();
    let found: Vec<char> = text.chars().filter(|&c| c != ' ').collect();
    let wrong = expected.iter().zip(&found).filter(|(expected, found)| expected != found).count();
    (expected.len() == found.len() && 2 * wrong <= found.len()).then_some(wrong)
}

impl TextColumn {
    /// Nothing unless `rest`, which follows these groups on their line, is their bytes as text.
    fn read(groups: &[&str], rest: &str, has_colon: bool) -> Option<Self> {
        let bytes = || groups.iter().flat_map(|group| bytes_of(group));
        let text = rest.trim_start();
        let inside = |open: char, close: char| text.strip_prefix(open)?.strip_suffix(close);
        let framed = inside('|', '|').or(inside('>', '<')).filter(|inside| inside.len() == bytes().count());
        let shown = framed.unwrap_or(text);
        let forwards = mismatches(bytes(), shown);
        let backwards = mismatches(groups.iter().flat_map(|group| bytes_of(group).rev()), shown);
        let is_swapped =
            backwards.is_some_and(|backwards| forwards.is_none_or(|forwards| backwards < forwards));
        let spaces = bytes().take_while(|&byte| framed.is_none() && byte == Some(b' ')).count();
        let is_text = if groups_of(before_comment(text)).is_some() {
            // It could be more bytes, or a comment.
            forwards == Some(0) || backwards == Some(0)
        } else {
            framed.is_some()
                || forwards.is_some()
                || is_swapped
                || (has_colon && text.len() + spaces == bytes().count())
        };
        is_text.then(|| Self { padding: (rest.len() - text.len()).saturating_sub(spaces), is_swapped })
    }
}

impl<'a> DumpLine<'a> {
    pub fn read(line: &'a str, number: u64, syntax: &Syntax) -> Option<Self> {
        let (offset, has_colon, body) = split_offset(line).filter(|_| line.len() <= MAX_LINE)?;
        let body = body.trim();
        let with_text = |(at, _): (usize, &str)| {
            let groups = groups_of(&body[..at]).filter(|_| !body[..at].ends_with(' '))?;
            let column = TextColumn::read(&groups, &body[at..], has_colon)?;
            Some((groups, Some(column)))
        };
        let without_text = || Some((groups_of(before_comment(body))?, None));
        let (groups, text) = body.match_indices("  ").find_map(with_text).or_else(without_text)?;
        let mut collector = Collector::new(line, number, syntax);
        for group in &groups {
            for (index, byte) in bytes_of(group).enumerate() {
                collector.push(offset_in(line, group) + 2 * index, byte.map(u32::from));
            }
        }
        Some(Self { offset, has_colon, groups, text, row: collector.row })
    }

    fn is_swapped(&self) -> bool {
        self.text.is_some_and(|text| text.is_swapped)
    }

    fn has_wide_groups(&self) -> bool {
        self.groups.iter().any(|group| group.len() > 2)
    }

    /// Whether no line of plain data looks like this one.
    fn is_unmistakable(&self) -> bool {
        let is_zero = self.offset.bytes().all(|digit| digit == b'0');
        let is_like_od = match self.offset.len() {
            OD_DIGITS => !self.groups.is_empty(),
            6 | 8 => is_zero && self.groups.len() > 1 && !self.has_wide_groups(),
            _ => false,
        };
        self.text.is_some() || (!self.has_colon && is_like_od)
    }

    /// Whether a dump that starts with this line may go on. If not, its bytes are passed on at once.
    fn is_full(&self) -> bool {
        matches!(self.row.len(), 16 | 32)
            || self.text.map_or(self.row.len() == 8, |text| text.padding <= FULL_PADDING)
    }
}

/// What a line was to the dump before it.
pub(super) enum Turn {
    Taken,
    /// Rows must be repeated first, and then the line offered again.
    Postponed,
    Foreign,
}

pub(super) struct Dump {
    /// The first offset, and the bases in which all offsets so far make sense.
    start: String,
    radixes: Vec<u32>,
    has_colon: bool,
    /// Whether only a dump could have its lines so far.
    is_certain: bool,
    /// Whether lines are joined, or each is a row.
    joins: bool,
    /// The bytes so far, and those in a whole line.
    length: u64,
    width: usize,
    last: Row,
    /// Whether a `*` has said that the last line is repeated, and how many repeats are yet to be passed on.
    is_starred: bool,
    repeats: u64,
    has_ended: bool,
    /// Whether a line has been refused, so that the next offset will jump.
    is_broken: bool,
}

impl Dump {
    /// Nothing if the line is better read as a label and a row.
    pub fn start(
        line: DumpLine<'_>,
        syntax: &Syntax,
        joins: bool,
        joiner: &mut Joiner,
    ) -> Result<Option<Self>, &'static str> {
        let is_certain = line.is_unmistakable();
        let is_aligned = line.offset.ends_with('0')
            && (!line.has_wide_groups() || line.offset.bytes().all(|digit| digit == b'0'));
        let is_likely = line.has_colon && line.is_full() && is_aligned && syntax.is_hex_of_bytes();
        if !is_certain && !is_likely {
            return Ok(None);
        }
        if line.is_swapped() || (!line.has_colon && line.offset.len() == OD_DIGITS && line.has_wide_groups())
        {
            return Err(SWAPPED);
        }
        if !syntax.is_hex_of_bytes() {
            let reason = "a dump shows bytes, and this code's symbols are wider; read the dumped file with --format raw";
            return Err(reason);
        }
        let mut dump = Self {
            start: line.offset.into(),
            radixes: if line.offset.len() == OD_DIGITS && !line.has_colon {
                vec![8, 10]
            } else {
                vec![16, 10]
            },
            has_colon: line.has_colon,
            is_certain,
            joins,
            length: 0,
            width: if line.is_full() { line.row.len() } else { usize::MAX },
            last: Row::default(),
            is_starred: false,
            repeats: 0,
            has_ended: false,
            is_broken: false,
        };
        dump.pass_on(line.row, joiner);
        Ok(Some(dump))
    }

    fn pass_on(&mut self, row: Row, joiner: &mut Joiner) {
        self.length = self.length.saturating_add(row.len() as u64);
        self.has_ended = row.len() != self.width;
        joiner.push(&row);
        if self.has_ended || !self.joins {
            joiner.flush();
        }
        self.last = row;
    }

    /// Passes on one of the lines that a `*` stands for, if any is left. They may be too many to hold.
    pub fn repeat(&mut self, joiner: &mut Joiner) -> bool {
        let has_more = self.repeats > 0;
        if has_more {
            self.repeats -= 1;
            self.pass_on(self.last.clone(), joiner);
        }
        has_more
    }

    /// Whether a `*` still waits for the offset that says how many lines it stands for.
    pub fn is_starred(&self) -> bool {
        self.is_starred
    }

    /// Whether it has had one line, and that line goes on in the next.
    pub fn is_at_second_line(&self) -> bool {
        self.length == self.width as u64
    }

    /// How far an offset lies from the first.
    fn distance(&self, offset: &str, radix: u32) -> Option<u64> {
        u64::from_str_radix(offset, radix).ok()?.checked_sub(u64::from_str_radix(&self.start, radix).ok()?)
    }

    pub fn take(
        &mut self,
        text: &str,
        number: u64,
        syntax: &Syntax,
        joiner: &mut Joiner,
    ) -> Result<Turn, &'static str> {
        if text.trim() == "*" && !self.has_ended {
            self.is_starred = true;
            return Ok(Turn::Taken);
        }
        let is_alike = |&(offset, has_colon, _): &(&str, bool, &str)| {
            has_colon == self.has_colon && offset.len() >= self.start.len()
        };
        let Some((offset, ..)) = split_offset(text).filter(is_alike) else { return Ok(Turn::Foreign) };
        if self.is_starred {
            return self.count_repeats(offset);
        }
        let follows = |radix: &u32| self.distance(offset, *radix) == Some(self.length);
        let radixes: Vec<u32> = self.radixes.iter().copied().filter(follows).collect();
        let line = DumpLine::read(text, number, syntax);
        if self.has_ended {
            let is_last_offset = !radixes.is_empty() && line.is_some_and(|line| line.groups.is_empty());
            return Ok(if is_last_offset { Turn::Taken } else { Turn::Foreign });
        }
        let distance = self.distance(offset, self.radixes[0]).filter(|&distance| distance > self.length);
        let jump = distance.filter(|_| self.is_certain && self.joins && radixes.is_empty());
        if radixes.is_empty() && jump.is_none() {
            return Ok(Turn::Foreign);
        }
        let was_broken = std::mem::replace(&mut self.is_broken, line.is_none());
        let Some(line) = line else {
            joiner.resume_at(0);
            return Err("this line of a dump has something other than bytes after its offset");
        };
        if line.is_swapped() {
            return Err(SWAPPED);
        }
        if let Some(distance) = jump {
            self.length = distance;
            joiner.resume_at(distance);
        } else {
            self.radixes = radixes;
        }
        self.is_certain = true;
        self.pass_on(line.row, joiner);
        match jump {
            Some(_) if !was_broken => Err("the offset jumps here, so the dump has lost a line"),
            _ => Ok(Turn::Taken),
        }
    }

    fn count_repeats(&mut self, offset: &str) -> Result<Turn, &'static str> {
        let width = self.width as u64;
        let repeats = |&radix: &u32| {
            let gap = self.distance(offset, radix)?.checked_sub(self.length)?;
            (gap > 0 && gap.is_multiple_of(width)).then_some(gap / width)
        };
        self.repeats = match self.radixes.iter().filter_map(repeats).collect::<Vec<_>>()[..] {
            [] => return Ok(Turn::Foreign),
            [_, _] if self.radixes[0] == 8 => {
                self.is_starred = false;
                return Err("the offset after * may be octal or decimal; give od -v or -Ax");
            }
            [repeats, ..] => repeats,
        };
        self.is_starred = false;
        Ok(Turn::Postponed)
    }
}

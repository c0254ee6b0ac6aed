//! Lines of text as people save them: UTF-8 or UTF-16, with any line ending.

use std::io::{Cursor, Read};

use anyhow::Result;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::Input;

/// The bytes to ask for at once: some hundreds of words, which fill the decoder's waves.
const READ: usize = 1 << 18;
/// A short input is spared the clearing of so large a buffer.
const FIRST_READ: usize = 1 << 12;

/// A line that is too long to hold. Reading may go on with the next.
#[derive(Debug)]
pub struct Overlong {
    place: String,
    limit: usize,
}

impl Overlong {
    pub fn reason(&self) -> String {
        format!("the line is longer than {} bytes; is this text?", self.limit)
    }
}

impl std::fmt::Display for Overlong {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {}", self.place, self.reason())
    }
}

impl std::error::Error for Overlong {}

pub struct Lines {
    pub input: Input,
    /// The number of the line last returned.
    pub number: u64,
    /// The bytes taken so far, as UTF-8.
    pub taken: u64,
    limit: usize,
    buffer: Vec<u8>,
    /// Where the next line starts, how far it is known to go on, and where the bytes end that have arrived.
    start: usize,
    searched: usize,
    end: usize,
    after_return: bool,
    /// Whether the line has been refused for its length, and its rest is being dropped.
    is_dropping: bool,
    ended: bool,
}

impl Lines {
    /// Refuses lines of more than `limit` bytes.
    pub fn new(mut input: Input, limit: usize) -> Result<Self> {
        let head = input.head(2)?;
        let encoding = match head[..] {
            [0xff, 0xfe] | [1..=255, 0] => Some(UTF_16LE),
            [0xfe, 0xff] | [0, 1..=255] => Some(UTF_16BE),
            _ => None,
        };
        let mut buffer = head;
        if encoding.is_some() {
            let whole = Cursor::new(std::mem::take(&mut buffer)).chain(input.reader);
            (input.reader, input.size) =
                (Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(whole)), None);
        }
        Ok(Self {
            input,
            number: 0,
            taken: 0,
            limit,
            end: buffer.len(),
            buffer,
            start: 0,
            searched: 0,
            after_return: false,
            is_dropping: false,
            ended: false,
        })
    }

    /// The next line. Without `wait`, only one that has already arrived.
    pub fn next(&mut self, wait: bool) -> Result<Option<String>> {
        loop {
            if self.start < self.end
                && std::mem::take(&mut self.after_return)
                && self.buffer[self.start] == b'\n'
            {
                self.start += 1;
                self.searched = self.start;
            }
            let ending = memchr::memchr2(b'\n', b'\r', &self.buffer[self.searched..self.end]);
            self.searched = ending.map_or(self.end, |offset| self.searched + offset);
            if self.is_dropping {
                self.start = self.searched;
            } else if self.searched - self.start > self.limit {
                self.is_dropping = true;
                self.number += 1;
                return Err(Overlong { place: self.place(), limit: self.limit }.into());
            }
            if ending.is_some() || (self.ended && self.start < self.end) {
                let line = self.take_line();
                if !std::mem::take(&mut self.is_dropping) {
                    self.number += 1;
                    return Ok(Some(line));
                }
            } else if self.ended || !wait {
                return Ok(None);
            } else {
                self.fill()?;
            }
        }
    }

    fn take_line(&mut self) -> String {
        let bytes = &self.buffer[self.start..self.searched];
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        // Bytes that are not UTF-8 do no harm in a comment, and are refused anywhere else.
        let line =
            str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes).into_owned(), str::to_owned);
        self.after_return = self.searched < self.end && self.buffer[self.searched] == b'\r';
        self.start = self.end.min(self.searched + 1);
        self.searched = self.start;
        line
    }

    /// Waits for more of the line that has begun.
    fn fill(&mut self) -> Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        self.searched = self.end;
        let room = if self.taken < FIRST_READ as u64 { FIRST_READ } else { READ };
        self.buffer.resize(self.buffer.len().max(self.end + room), 0);
        let count = self.input.read(&mut self.buffer[self.end..])?;
        self.end += count;
        self.taken += count as u64;
        self.ended = count == 0;
        Ok(())
    }

    /// The file and the line last returned, for a message.
    pub fn place(&self) -> String {
        format!("{}, line {}", self.input.name, self.number)
    }
}

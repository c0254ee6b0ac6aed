//! Lines of text as people save them: UTF-8 or UTF-16, with any line ending.

use std::io::{Cursor, Read};

use anyhow::{Result, bail};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::Input;

const READ: usize = 1 << 16;

pub struct Lines {
    pub input: Input,
    /// The number of the line last returned.
    pub number: u64,
    /// The bytes taken so far, as UTF-8.
    pub taken: u64,
    limit: usize,
    buffer: Vec<u8>,
    /// Where the next line starts, and how far it is known to go on.
    start: usize,
    searched: usize,
    after_return: bool,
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
            buffer,
            start: 0,
            searched: 0,
            after_return: false,
            ended: false,
        })
    }

    /// The next line. Without `wait`, only one that has already arrived.
    pub fn next(&mut self, wait: bool) -> Result<Option<String>> {
        loop {
            if self.start < self.buffer.len()
                && std::mem::take(&mut self.after_return)
                && self.buffer[self.start] == b'\n'
            {
                (self.start, self.searched) = (self.start + 1, self.start + 1);
            }
            let ending = self.buffer[self.searched..].iter().position(|&byte| byte == b'\n' || byte == b'\r');
            self.searched = ending.map_or(self.buffer.len(), |offset| self.searched + offset);
            if self.searched - self.start > self.limit {
                bail!(
                    "{}, line {}: the line is longer than {} bytes; is this text?",
                    self.input.name,
                    self.number + 1,
                    self.limit
                );
            }
            if ending.is_some() || (self.ended && self.start < self.buffer.len()) {
                // Bytes that are not UTF-8 do no harm in a comment, and are refused anywhere else.
                let line = String::from_utf8_lossy(&self.buffer[self.start..self.searched]).into_owned();
                self.after_return = self.buffer.get(self.searched) == Some(&b'\r');
                self.start = self.buffer.len().min(self.searched + 1);
                (self.searched, self.number) = (self.start, self.number + 1);
                return Ok(Some(line));
            }
            if self.ended || !wait {
                return Ok(None);
            }
            self.buffer.drain(..self.start);
            (self.start, self.searched) = (0, self.buffer.len());
            self.buffer.resize(self.searched + READ, 0);
            let count = self.input.read(&mut self.buffer[self.searched..])?;
            self.buffer.truncate(self.searched + count);
            (self.taken, self.ended) = (self.taken + count as u64, count == 0);
        }
    }

    /// The file and the line last returned, for a message.
    pub fn place(&self) -> String {
        format!("{}, line {}", self.input.name, self.number)
    }
}
